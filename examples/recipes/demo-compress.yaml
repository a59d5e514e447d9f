# Who meets whom in Les Misérables (D. Knuth, The Stanford GraphBase), as NetworkX ships it.
task: compress
inputs: networkx:les_miserables
output: ../../out/les-miserables.gcz
keep: all
verify: true
