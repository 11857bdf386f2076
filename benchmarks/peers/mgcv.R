# Time mgcv's gevlss on one 14-parameter model of the column `hs0`.
suppressMessages(library(mgcv))
data <- read.csv(commandArgs(trailingOnly = TRUE)[1])
data$c <- cos(2 * pi * data$years)
data$s <- sin(2 * pi * data$years)
model <- list(hs0 ~ c + s + pc1 + pc2 + pc3 + pc4 + pc5 + pc6 + pc7, ~ c + s, ~1)
fit <- gam(model, family = gevlss(), data = data)
repeats <- 20
spent <- system.time(for (i in seq_len(repeats)) gam(model, family = gevlss(), data = data))
seconds <- (spent[["user.self"]] + spent[["sys.self"]]) / repeats
cat(sprintf('{"seconds": %.6f, "loglik": %.8f}\n', seconds, logLik(fit)))
