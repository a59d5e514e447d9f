# Which of 13 chemical measurements of wines depend on each other directly, within a cultivar?
# The UCI wine table (M. Forina and others), as scikit-learn ships it.
task: select
inputs: sklearn:wine
adjust: target
output: ../../out/wine
