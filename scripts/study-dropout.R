# Simulates informative dropout beside an independent end of study, and rewrites
# the figures in docs/inference.md. With the package installed, run it
# from the project's root: Rscript scripts/study-dropout.R

library(saddlesurv)
source("scripts/documents.R")
runs <- 2000
time <- 1.2
set.seed(1)

# While followed, subjects fail at rate 0.5 and drop out at rate 0.4.
failure <- 0.5
dropout <- 0.4
leaving <- failure + dropout

draw <- function(n) {
  exit <- rexp(n, leaving)
  fails <- runif(n) < failure / leaving
  end <- runif(n, 0.5, 2.5)
  data.frame(
    time = pmin(exit, end),
    status = exit < end & fails,
    dropped = exit < end & !fails
  )
}

truth <- function(t, rho) {
  after <- rho * failure
  exp(-leaving * t) +
    dropout * (exp(-leaving * t) - exp(-after * t)) / (after - leaving)
}

one_run <- function(n, rho) {
  data <- draw(n)
  formula <- Surv(time, status) ~ 1
  at <- function(fit) predict(fit, time, extend = TRUE)
  fit <- surv_slud(formula, data, rho = rho, informative = data$dropped)
  c(
    unlist(at(fit)[c("estimate", "std.error", "conf.low", "conf.high")]),
    km = at(surv_km(formula, data))$estimate,
    all = at(surv_slud(formula, data, rho = rho))$estimate
  )
}

one_cell <- function(n, rho) {
  found <- as.data.frame(t(replicate(runs, one_run(n, rho))))
  true <- truth(time, rho)
  bias <- function(estimates) sprintf("%+.3f", mean(estimates) - true)
  covered <- found$conf.low <= true & true <= found$conf.high
  data.frame(
    rho = format(rho),
    n = format(n, big.mark = ","),
    Truth = sprintf("%.3f", true),
    "Bias, Kaplan-Meier" = bias(found$km),
    "Bias, all marked" = bias(found$all),
    "Bias, dropouts marked" = bias(found$estimate),
    SD = sprintf("%.4f", sd(found$estimate)),
    "Mean SE" = sprintf("%.4f", mean(found$std.error, na.rm = TRUE)),
    Coverage = sprintf("%.1f%%", 100 * mean(covered %in% TRUE)),
    check.names = FALSE
  )
}

cells <- expand.grid(n = c(50, 2000), rho = c(0.25, 1, 3, 10))
write_section(
  "docs/inference.md",
  "dropout",
  markdown_table(do.call(rbind, Map(one_cell, cells$n, cells$rho)))
)
