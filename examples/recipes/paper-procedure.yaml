# Model selection as the paper does it, on the breast cancer table that scikit-learn ships.
# It suits wide tables best: its first fit has only p / 4 rows, which here keeps the graph sparse.
task: select
inputs: sklearn:breast_cancer
exclude: [target]
output: ../../out/paper-procedure
estimators:
  - glasso: {step: 0.01, penalise_diagonal: true} # penalties 1, 0.99, 0.98 and so on
criterion:
  # The first p / 4 rows are coded as independent and the rest in ten blocks, with no shrinkage.
  # Every penalty is tried until ten denser graphs have failed to improve on the best.
  mdl: {pseudo_rows: 0, blocks: 10, stride: 1, patience: 10}
coder: degree+triangle
graph_cost: structure
