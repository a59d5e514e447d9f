# Runs one of R's methods for selection_peers.py:  Rscript selection_peers.R METHOD TABLE...
# Beside each table it saves TABLE.METHOD: the CPU seconds, then the adjacency matrix.
arguments <- commandArgs(trailingOnly = TRUE)
method <- arguments[1]
suppressMessages(if (method == "BDgraph") library(BDgraph) else library(qgraph))

run <- switch(method,
  ggmModSelect = function(samples) {
    ggmModSelect(cor(samples), nrow(samples), stepwise = FALSE, verbose = FALSE)$graph != 0
  },
  BDgraph = function(samples) {
    fit <- bdgraph.mpl(samples, iter = 5000, g.prior = 0.05, cores = 1, verbose = FALSE)
    links <- unclass(plinks(fit, round = 10))
    links + t(links) > 0.5
  }
)

for (table in arguments[-1]) {
  samples <- as.matrix(read.csv(table, header = FALSE))
  set.seed(0)
  seconds <- system.time(adjacency <- suppressWarnings(run(samples)))[["user.self"]]
  cat(seconds, adjacency + 0, "\n", file = paste0(table, ".", method))
}
