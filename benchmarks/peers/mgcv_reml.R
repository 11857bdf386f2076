# Time mgcv's gevlss on the shrinkage model, with each prior's width by REML, on each `hs` column.
suppressMessages(library(mgcv))
data <- read.csv(commandArgs(trailingOnly = TRUE)[1])
for (k in 1:2) {
  data[[paste0("c", k)]] <- cos(2 * pi * k * data$years)
  data[[paste0("s", k)]] <- sin(2 * pi * k * data$years)
}
pcs <- paste(sprintf('s(pc%d, bs = "re")', 1:10), collapse = " + ")
pair <- function(k, id) sprintf('s(c%d, bs = "re", id = %d) + s(s%d, bs = "re", id = %d)', k, id, k, id)
family <- gevlss(link = list("identity", "identity", "identity"))

spent <- 0
parameters <- c()
for (name in grep("^hs", names(data), value = TRUE)) {
  model <- lapply(c(
    paste(name, "~ c1 + s1 +", pair(2, 1), "+", pcs),
    paste("~ c1 + s1 +", pair(2, 2), "+", pcs),
    paste("~", pair(1, 3), "+", pair(2, 4))
  ), as.formula)
  time <- system.time(fit <- gam(model, family = family, data = data, method = "REML"))
  spent <- spent + time[["user.self"]] + time[["sys.self"]]
  parameters <- c(parameters, sprintf("[%s]", paste(fitted(fit), collapse = ",")))
}
cat(sprintf(
  '{"seconds": %.4f, "parameters": [%s]}\n', spent / length(parameters), paste(parameters, collapse = ",")
))
