# The paper's figure on learned coding, for its eight coders.
task: learning-experiment
output: ../../out/learned-coding
families: [erdos-renyi, barabasi-albert, watts-strogatz]
sizes: [200, 400, 600, 800, 1000, 1500]
degrees: [10, 20, 50, 100, 200]
vertices: 1000
training_graphs: 50
test_graphs: 5
jobs: -1
