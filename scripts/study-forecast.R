# Back-tests of the forecast on real trials. It rewrites its part of
# docs/inference.md. Run it from the project's root: scripts/study forecast=FILE

library(saddlesurv)
source("scripts/documents.R")
source("scripts/study-models.R")

# The forecast from the day on which a `share` of the events were in, of the
# wait for three quarters of them, beside the true wait.
back_test <- function(trial, share) {
  exit <- trial$entry + trial$time
  days <- sort(exit[trial$event == 1])
  cut <- days[ceiling(share * length(days))]
  total <- ceiling(0.75 * length(days))
  interim <- data.frame(
    time = ifelse(exit <= cut, trial$time, cut - trial$entry),
    event = trial$event == 1 & exit <= cut,
    ongoing = exit > cut
  )[trial$entry <= cut, ]
  forecast <- suppressWarnings(surv_forecast(
    Surv(time, event) ~ 1,
    interim,
    ongoing = interim$ongoing,
    events = total,
    accrual = trial$entry[trial$entry > cut] - cut
  ))
  cbind(
    tidy(forecast),
    truth = days[total] - cut,
    period = diff(range(trial$entry))
  )
}
shares <- c(`A quarter` = 0.25, Half = 0.5)

rows <- read.csv(commandArgs(TRUE)[1])
figures <- split(rows[rep(seq_len(nrow(rows)), rows$n), ], ~figure)
figures <- Filter(function(figure) sum(figure$event) >= 150, figures)
results <- in_parallel(figures, function(figure) {
  period <- 2 * median(figure$time[figure$event == 1])
  figure$entry <- runif(nrow(figure), 0, period)
  do.call(rbind, lapply(shares, back_test, trial = figure))
})
summaries <- sapply(seq_along(shares), function(k) {
  found <- do.call(rbind, lapply(results, `[`, k, ))
  cap <- found$period + 8 * found$truth
  logs <- lapply(found[2:4], function(wait) log(pmin(wait, cap)))
  truth <- log(found$truth)
  c(
    Covered = sprintf("%.1f%%", 100 * mean(inside(found, found$truth))),
    `Mean error` = two(mean(abs(logs$estimate - truth))),
    Width = two(mean(logs$conf.high - logs$conf.low)),
    `Interval score` = two(mean(interval_score(logs, truth)))
  )
})
write_section(
  "docs/inference.md",
  "back-test",
  markdown_table(data.frame(
    Figures = length(figures),
    `Events at the cut` = names(shares),
    t(summaries),
    check.names = FALSE
  ))
)

udca <- merge(survival::udca1, survival::udca[c("id", "entry.dt")])
dated <- list(
  udca = with(
    udca,
    data.frame(entry = c(unclass(entry.dt)), time = futime, event = status)
  ),
  Aids2 = with(
    MASS::Aids2,
    data.frame(entry = diag, time = death - diag, event = status == "D")
  )
)
cells <- expand.grid(share = names(shares), data = names(dated))
found <- do.call(rbind, Map(back_test, dated[cells$data], shares[cells$share]))
write_section(
  "docs/inference.md",
  "real dates",
  markdown_table(data.frame(
    Data = cells$data,
    `Events at the cut` = cells$share,
    Total = found$events,
    `Forecast, in days` = with(
      found,
      sprintf("%.0f (%.0f, %.0f)", estimate, conf.low, conf.high)
    ),
    `True wait` = found$truth,
    check.names = FALSE
  ))
)
