# Measures ten million rows against one million. Run it by:
# scripts/benchmark scaling

source("scripts/timing.R")
calls <- c(fitters, alist(
  surv_copula = surv_copula(formula, cohort, kendall = 0.3),
  surv_presmooth = surv_presmooth(formula, cohort),
  surv_ecdf = surv_ecdf(Surv(time) ~ 1, cohort),
  surv_turnbull = surv_turnbull(formula, cohort, boot = 0),
  surv_incidence = surv_incidence(Surv(time, cause) ~ 1, cohort),
  surv_test = surv_test(Surv(time, status) ~ arm, cohort)
))
smaller <- inputs(make_data(1e6))
use(make_data(1e7))
bytes <- fresh_memory(calls)

user_time <- function() proc.time()[["user.self"]]
times <- vapply(calls, FUN.VALUE = numeric(2), function(call) {
  # Ten calls meet their share of R's garbage collections, as one may not.
  tenfold <- bquote(for (k in 1:10) with(smaller, .(call)))
  race(list(call, tenfold), turns = 3, now = user_time)
})
write_speed("scaling", markdown_table(data.frame(
  Work = names(calls),
  `Processor time` = show_time(times[1, ]),
  `Over n = 1e6` = round(10 * times[1, ] / times[2, ], 1),
  `Bytes a row` = round(bytes / 1e7),
  check.names = FALSE
)))
