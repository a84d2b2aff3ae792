# Times real designs against simple ones. Run it by: scripts/benchmark designs

source("scripts/timing.R")
n <- 1e6
cohort <- transform(
  make_data(n),
  weight = runif(n, 0.5, 2),
  centre = sample(1e4, n, TRUE),
  site = sample(20, n, TRUE),
  entry = runif(n)
)
cohort$exit <- cohort$entry + cohort$time + 0.001
visits <- two_visits(1e5)
smooth_causes <- function(count) {
  rows <- make_data(5000)
  rows$cause <- factor(rows$status * sample(count, 5000, TRUE))
  surv_smooth(surv_incidence(Surv(time, cause) ~ 1, rows))
}
few <- smooth_causes(2)
many <- smooth_causes(16)

# Each call over the first.
over <- function(...) {
  times <- race(eval(substitute(alist(...))))
  data.frame(
    Work = names(times)[-1],
    Time = show_time(times[-1]),
    Over = names(times)[1],
    Ratio = sprintf("%.1f", times[-1] / times[1])
  )
}

write_speed("designs", markdown_table(rbind(
  over(
    `One curve` = surv_km(formula, cohort),
    `Two groups` = surv_km(Surv(time, status) ~ arm, cohort),
    `Sampling weights` = surv_km(formula, cohort, weight),
    `10,000 clusters` = surv_km(formula, cohort, cluster = centre),
    `Delayed entry` = surv_km(Surv(entry, exit, status) ~ 1, cohort),
    `Test with 20 strata` =
      surv_test(Surv(time, status) ~ arm + strata(site), cohort)
  ),
  over(
    `Without it` = surv_incidence(Surv(time, cause) ~ 1, cohort),
    `Incidence with delayed entry` =
      surv_incidence(Surv(entry, exit, cause) ~ 1, cohort)
  ),
  over(
    surv_turnbull = surv_turnbull(visits, boot = 0),
    `surv_smooth of 1e5 intervals` = surv_smooth(visits)
  ),
  over(
    `Two causes` = summary(few),
    `summary of 16 smooth causes` = summary(many)
  )
)))
