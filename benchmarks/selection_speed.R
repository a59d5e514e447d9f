# Times one of R's methods for selection_speed.py:  Rscript selection_speed.R METHOD TABLE REPEATS
# Prints "started", then the least seconds and, for the path, its worst optimality error.
arguments <- commandArgs(trailingOnly = TRUE)
method <- arguments[1]
samples <- as.matrix(read.csv(arguments[2], header = FALSE))
suppressMessages(if (method == "ebic") library(qgraph) else library(huge))
correlation <- cor(samples)
largest <- max(abs(correlation - diag(ncol(samples))))
penalties <- largest * 0.1^seq(0, 1, length.out = 20)

run <- switch(method,
  # The solver alone: huge() spends most of a small problem's time in gc().
  path = function() {
    .Call("_huge_hugeglasso", correlation, penalties, FALSE, FALSE, FALSE, PACKAGE = "huge")
  },
  stars = function() {
    path <- huge(samples, method = "glasso", nlambda = 20, verbose = FALSE)
    huge.select(path, criterion = "stars", rep.num = 20, verbose = FALSE)
  },
  ebic = function() suppressWarnings(EBICglasso(cor(samples), nrow(samples), verbose = FALSE))
)

optimality_error <- function(precision, penalty) {
  precision <- (precision + t(precision)) / 2
  gradient <- solve(precision) - correlation
  max(ifelse(precision != 0, abs(gradient - penalty * sign(precision)), abs(gradient) - penalty))
}

set.seed(0)
cat("started\n")
flush(stdout())
seconds <- Inf
for (attempt in seq_len(as.integer(arguments[3]))) {
  seconds <- min(seconds, system.time(result <- run())[["elapsed"]])
}
cat(seconds, if (method == "path") max(mapply(optimality_error, result$icov, penalties)), "\n")
