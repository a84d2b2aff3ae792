# The default curve on real trials, where the truth is not known. It rewrites
# its part of docs/accuracy.md, which describes the file that it reads. Run it
# from the project's root: scripts/study trials=FILE

library(saddlesurv)
source("scripts/documents.R")
source("scripts/study-models.R")
splits <- 40
shuffles <- 200

rows <- read.csv(commandArgs(TRUE)[1])
subjects <- rows[rep(seq_len(nrow(rows)), rows$n), ]
figures <- split(subjects, ~figure)
arms <- Filter(
  function(arm) nrow(arm) >= 150 && sum(arm$event) >= 50,
  split(subjects, ~ figure + arm, drop = TRUE)
)

smooth <- function(data, formula = Surv(time, event) ~ 1) {
  suppressWarnings(surv_smooth(formula, data))
}
steps <- function(data) surv_km(Surv(time, event) ~ 1, data)

# The mean squared distance from the Kaplan-Meier curve of one random half: of
# the other half's smooth curve, and of its Kaplan-Meier curve.
split_distances <- function(arm, times) {
  halves <- split(arm, sample(rep_len(1:2, nrow(arm))))
  at <- function(half, fitter) {
    predict(fitter(half), times, extend = TRUE)$estimate
  }
  stepped <- sapply(halves, at, steps)
  c(
    smooth = mean((sapply(halves, at, smooth) - stepped[, 2:1])^2),
    steps = mean((stepped - stepped[, 2:1])^2)
  )
}

judge_arm <- function(arm) {
  ends <- quantile(arm$time[arm$event == 1], c(0.05, 0.9))
  times <- seq(ends[1], ends[2], length.out = 60)
  fit <- smooth(arm)
  stepped <- predict(steps(arm), times)
  distance <- abs(predict(fit, times)$estimate - stepped$estimate)
  hazard <- predict(fit, seq(ends[1], ends[2], length.out = 1500), "hazard")
  data.frame(
    t(rowSums(replicate(splits, split_distances(arm, times)))),
    departure = max(distance / stepped$std.error),
    peaks = sum(diff(sign(diff(hazard$estimate))) < 0),
    is_progression = arm$outcome[1] == "PFS"
  )
}

# The percentage of shuffles in which the 95% limits of the difference between
# the arms' medians leave out zero.
false_differences <- function(figure) {
  100 * mean(replicate(shuffles, {
    figure$arm <- sample(figure$arm)
    fit <- smooth(figure, Surv(time, event) ~ arm)
    found <- suppressWarnings(surv_compare(fit, type = "quantile"))
    isTRUE(found$conf.low[1] > 0 || found$conf.high[1] < 0)
  }))
}

judged <- do.call(rbind, in_parallel(arms, judge_arm))
outcomes <- list(
  `Progression-free survival` = judged[judged$is_progression, ],
  Others = judged[!judged$is_progression, ]
)
# The other half's steps add the squared error of one Kaplan-Meier curve to both
# distances.
errors <- sapply(outcomes, with, sprintf(
  "%.3f", 2 * sum(smooth) / sum(steps) - 1
))
write_section("docs/accuracy.md", "trials", markdown_table(data.frame(
  Outcome = names(outcomes),
  Arms = sapply(outcomes, nrow),
  `Squared error over Kaplan-Meier's` = errors,
  `Largest departure` = two(sapply(outcomes, with, max(departure))),
  `Most peaks` = sapply(outcomes, with, max(peaks)),
  check.names = FALSE
)))
write_headline("real trials", sprintf(
  "%s for progression-free survival, and %s for other outcomes",
  errors[1], errors[2]
))

differ <- unlist(in_parallel(figures, false_differences))
write_section("docs/accuracy.md", "shuffled", sprintf(
  "Over the %d figures that is %.1f%% of runs on average, and %.1f%% at most.",
  length(differ), mean(differ), max(differ)
))
