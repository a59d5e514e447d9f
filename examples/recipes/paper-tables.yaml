# The paper's Tables II and III, with the default method beside them.
# Run it again after an interruption and it carries on.
task: experiment
output: ../../out/paper-tables
models: [cycle, ar1, er, hub]
sizes: [[100, 200], [200, 400], [100, 50], [200, 100]] # p, N
coders:
  - iid
  - triangle
  - common-neighbours
  - four-motif
  - degree+iid
  - degree+triangle
  - degree+common-neighbours
  - degree+four-motif
draws: 50
jobs: -1
