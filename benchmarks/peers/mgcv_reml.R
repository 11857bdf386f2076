# Time mgcv's gevlss on the shrinkage model, with each prior's width by REML, on each `hs` column.
suppressMessages(library(mgcv))
arguments <- commandArgs(trailingOnly = TRUE)  # the table, and "outer" (Newton) or "efs"
data <- read.csv(arguments[1])
for (k in 1:2) {
  data[[paste0("c", k)]] <- cos(2 * pi * k * data$years)
  data[[paste0("s", k)]] <- sin(2 * pi * k * data$years)
}
data$zero <- 0  # a partner for each PC: mgcv 1.8-41 fails on a penalty of one coefficient
pcs <- paste(sprintf('s(pc%d, zero, bs = "pair")', 1:10), collapse = " + ")

# A harmonic's cosine and sine share one width, which mgcv's own random effects cannot do.
Predict.matrix.pair.smooth <- function(object, data) do.call(cbind, data[object$term])
smooth.construct.pair.smooth.spec <- function(object, data, knots) {
  structure(modifyList(unclass(object), list(
    X = Predict.matrix.pair.smooth(object, data), S = list(diag(2)), C = matrix(0, 0, 2),
    rank = 2, bs.dim = 2, null.space.dim = 0, side.constrain = FALSE
  )), class = "pair.smooth")
}
pair <- function(k) sprintf('s(c%d, s%d, bs = "pair")', k, k)
family <- gevlss(link = list("identity", "identity", "identity"))

spent <- 0
parameters <- c()
for (name in grep("^hs", names(data), value = TRUE)) {
  model <- lapply(c(
    paste(name, "~ c1 + s1 +", pair(2), "+", pcs),
    paste("~ c1 + s1 +", pair(2), "+", pcs),
    paste("~", pair(1), "+", pair(2))
  ), as.formula)
  time <- system.time(fit <- gam(model, family, data, method = "REML", optimizer = arguments[2]))
  spent <- spent + time[["user.self"]] + time[["sys.self"]]
  parameters <- c(parameters, sprintf("[%s]", paste(fitted(fit), collapse = ",")))
}
cat(sprintf(
  '{"seconds": %.4f, "parameters": [%s]}\n', spent / length(parameters), paste(parameters, collapse = ",")
))
