# Times the hazard ratio and the forecast. Run it by: scripts/benchmark trial

source("scripts/timing.R")
use(make_data(1e6))
arms <- Surv(time, status) ~ arm
ratios <- race(
  turns = 3,
  alist(
    ours = surv_hr(arms, cohort),
    coxph = coxph(arms, cohort)
  )
)

# At the cut, about 1000 of these subjects are still waiting for the event.
interim <- data.frame(event = rexp(1300, 0.55), so_far = runif(1300))
interim$time <- pmin(interim$event, interim$so_far)
interim$status <- interim$event <= interim$so_far
waiting <- sum(!interim$status)

# The cheapest simulation: exponential times, with a drawn rate for each future.
simulated <- function(more, futures = 1e4) {
  rates <- rgamma(futures, sum(interim$status), sum(interim$time))
  waits <- matrix(rexp(waiting * futures), waiting)
  reached <- apply(waits, 2, function(own) sort.int(own, partial = more)[more])
  quantile(reached / rates, c(0.5, 0.025, 0.975))
}
forecasts <- race(alist(
  ours = surv_forecast(formula, interim, ongoing = !status, events = 800),
  `10,000 futures` = simulated(800 - sum(interim$status))
))

table <- rbind(
  against(ratios, "ours", "coxph", work = "surv_hr, n = 1e6"),
  against(forecasts, "ours", "10,000 futures", work = "surv_forecast")
)
write_speed("trial", markdown_table(table))
