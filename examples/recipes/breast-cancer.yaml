# Do the features of cell nuclei depend on each other differently in benign and malignant tumours?
# The Wisconsin diagnostic table (Wolberg, Street and Mangasarian), as scikit-learn ships it.
task: select
inputs: sklearn:breast_cancer
output: ../../out/breast-cancer
group: target
transform: rank  # sizes and standard errors are skewed
estimators: [stepwise]  # the shortest graph on this one path, which is quick to repeat
permutations: 39  # enough for a first look; for a paper, use 999 and 200
bootstrap: 20
