# Times adjustment against fixed weights. Run it by: scripts/benchmark adjust

source("scripts/timing.R")
with_covariates <- function(n) {
  rows <- cbind(make_data(n), weight = runif(n, 0.5, 2))
  shift <- 0.2 * (rows$arm == 2)
  rows[paste0("x", 1:4)] <- replicate(4, rnorm(n, shift), simplify = FALSE)
  cbind(rows, x5 = rbinom(n, 1, 0.4 + shift))
}
terms <- ~ x1 + x2 + x3 + x4 + x5
arms <- Surv(time, status) ~ arm
adjusted <- alist(
  surv_km = surv_km(arms, cohort, adjust = terms),
  surv_smooth = surv_smooth(arms, cohort, adjust = terms),
  surv_incidence = surv_incidence(
    Surv(time, cause) ~ arm,
    cohort,
    adjust = terms
  ),
  surv_test = surv_test(arms, cohort, adjust = terms)
)

bytes <- vapply(c(1e6, 4e6), FUN.VALUE = numeric(4), function(n) {
  use(with_covariates(n))
  fresh_memory(adjusted) / n
})
use(with_covariates(1e6))
times <- vapply(adjusted, FUN.VALUE = numeric(2), function(call) {
  weighted <- call
  weighted$adjust <- NULL
  weighted$weights <- quote(weight)
  race(list(call, weighted), turns = 5)
})
write_speed(
  "adjust",
  markdown_table(data.frame(
    Work = names(adjusted),
    Time = show_time(times[1, ]),
    `Over that with fixed weights` = round(times[1, ] / times[2, ], 1),
    `Bytes a row` = round(bytes[, 1]),
    `The same at n = 4e6` = round(bytes[, 2]),
    check.names = FALSE
  ))
)
