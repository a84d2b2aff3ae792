# A smooth curve describes the recorded times, down to one resolution.

estimates <- function(fit, ...) predict(fit, ...)$estimate
resolution_of <- function(...) quietly(surv_smooth(...))$recording$resolution

whole_years <- withr::with_seed(1, pmax(1, round(rweibull(400, 3, 5))))
odd_year <- function(value) replace(whole_years, match(4, whole_years), value)

# Progression that is mostly found at scans, every 56 days.
scanned <- function(n) {
  onset <- rexp(n, log(2) / 45)
  delay <- ifelse(runif(n) < 0.3, 0, round(rnorm(n, 0, 3)))
  time <- ifelse(runif(n) < 0.2, onset, 56 * ceiling(onset / 56) + delay)
  data.frame(time = pmin(ceiling(time), 300), status = time <= 300, arm = 1:2)
}

# Events that are found at the next of 26 uneven times.
read_off_a_figure <- function(digits = 10) {
  event <- rweibull(400, 1.2, 14)
  end <- round(runif(400, 12, 36), digits)
  read <- round(sort(c(runif(25, 0.1, 36), 36)), digits)
  Surv(
    ifelse(event < end, read[findInterval(event, read) + 1], end),
    event < end
  )
}

test_that("the resolution of whole units is the unit, and is printed", {
  expect_equal(resolution_of(Surv(whole_years)), 1)
  expect_equal(resolution_of(Surv(whole_years / 12)), 1 / 12)
  expect_equal(resolution_of(Surv(odd_year(4.003))), 1)
  expect_equal(resolution_of(Surv(rep(100:101, c(18, 474)))), 1)
  expect_equal(resolution_of(Surv(whole_years), rounding = "up"), 1)
  expect_output(print(surv_smooth(Surv(whole_years))), "of 1, estimated")
  given <- surv_smooth(Surv(whole_years), resolution = 2)
  expect_output(print(given), "resolution of 2, as given")
})

test_that("without ties, the resolution follows the spread of the events", {
  withr::local_seed(1)
  time <- rexp(4000)
  arm <- rep(1:4, 1000)
  expect_relative(
    c(resolution_of(Surv(time)), resolution_of(Surv(time) ~ arm)),
    0.6 * IQR(time) / sqrt(c(4000, 1000)),
    0.02
  )
})

test_that("a group is read at the resolution of the whole fit", {
  fit <- surv_smooth(Surv(time, status) ~ sex, lung)
  women <- surv_smooth(
    Surv(time, status) ~ 1,
    subset(lung, sex == 2),
    resolution = fit$recording$resolution
  )
  times <- c(100, 300, 600)
  expect_close(numbers(fit[2], times), numbers(women, times), 0.005)
})

test_that("two arms with one law do not differ just after a scan", {
  withr::local_seed(1)
  z <- replicate(20, {
    fit <- quietly(surv_smooth(Surv(time, status) ~ arm, scanned(600)))
    with(surv_compare(fit, 63), estimate / std.error)
  })
  expect_lt(sqrt(mean(z^2)), 1.4)
})

test_that("one odd time among whole years changes next to nothing", {
  plain <- surv_smooth(Surv(whole_years))
  for (value in c(4.003, 3.9, 4.5)) {
    odd <- expect_silent(surv_smooth(Surv(odd_year(value))))
    expect_close(surv_rmst(odd, 8)$estimate, mean(pmin(whole_years, 8)), 0.01)
    expect_relative(
      estimates(odd, 2:12 / 2, "hazard"),
      estimates(plain, 2:12 / 2, "hazard"),
      0.1
    )
  }
})

test_that("one odd time does not hide the unit of rounding", {
  withr::local_seed(1)
  time <- ceiling(rexp(1000, 1 / 3))
  time[match(2, time)] <- 2 + 1 / 365
  fit <- surv_smooth(Surv(time), rounding = "up")
  expect_equal(fit$rounded.by, -1)
  expect_close(median(fit)$estimate, 3 * log(2), 0.1)
})

test_that("a small move of one time makes a small move of the curve", {
  withr::local_seed(1)
  simulate <- function(n, unit) {
    data <- weibull_data(n, sample(c(0.7, 1.5, 3), 1))
    Surv(if (unit > 0) ceiling(data$time / unit) else data$time, data$status)
  }
  designs <- expand.grid(n = c(20, 60, 400, 3000), unit = c(0, 0.1, 1, 4))
  for (response in c(
    Map(simulate, designs$n, designs$unit),
    lapply(list(aml, lung, stanford2, scanned(600)), with, Surv(time, status)),
    list(read_off_a_figure(), with(survival::mgus2, Surv(futime, death)))
  )) {
    events <- which(response[, 2] == 1)
    events <- events[order(response[events, 1])]
    times <- quantile(response[events, 1], 1:19 / 20, names = FALSE)
    fit <- quietly(surv_smooth(response))
    before <- predict(fit, times)
    for (row in c(events[c(1, length(events))], sample(events, 4))) {
      time <- response[, 1]
      step <- sample(c(-1, 1), 1) * fit$recording$resolution / 50
      time[row] <- abs(time[row] + step)
      after <- estimates(quietly(surv_smooth(Surv(time, response[, 2]))), times)
      expect_lt(max(abs(after - before$estimate) / before$std.error), 0.3)
    }
  }
})

test_that("heaped times give the true hazard at their coarsest unit", {
  withr::local_seed(1)
  patterns <- list(
    list(units = c(4, 2, 1), rate = 0.06, end = 16),
    list(units = c(10, 5, 1), rate = 0.03, end = 60),
    list(units = c(30, 7, 1), rate = 0.005, end = 365),
    list(units = c(12, 1, 1), rate = 0.04, end = 24)
  )
  for (pattern in patterns) {
    for (n in c(2000, 1e5)) {
      unit <- sample(pattern$units, n, TRUE, c(0.35, 0.5, 0.15))
      time <- unit * pmax(round(rexp(n, pattern$rate) / unit), n == 2000)
      response <- Surv(pmin(time, pattern$end), time <= pattern$end)
      fit <- surv_smooth(response, resolution = pattern$units[1])
      hazard <- estimates(fit, pattern$end * seq(0.1, 0.95, 0.005), "hazard")
      expect_lt(max(abs(log(hazard / pattern$rate))), log(2))
    }
  }
})

test_that("with no resolution given, the curve follows heaps as recorded", {
  withr::local_seed(1)
  for (n in c(1000, 1e5)) {
    unit <- sample(c(4, 2, 1), n, TRUE, c(0.35, 0.5, 0.15))
    time <- unit * pmax(round(rexp(n, 0.06) / unit), 1)
    expect_caution(fit <- surv_smooth(Surv(pmin(time, 16), time <= 16)), "pile")
    expect_close(estimates(fit, 1:15 + 0.5), 1 - ecdf(time)(1:15), 0.015)
  }
})

test_that("a declared resolution keeps a level hazard level, to both ends", {
  withr::local_seed(1)
  time <- rexp(2e5, 0.06)
  entry <- runif(2e5, 3, 9)
  for (end in c(16, 18.1, 19.9)) {
    for (response in list(
      Surv(pmin(time, end), time <= end),
      Surv(entry, pmin(entry + time, end), entry + time <= end),
      Surv(pmin(time, end + 3 - entry), time < end + 3 - entry),
      Surv(floor(time), ceiling(time), type = "interval2")
    )) {
      fit <- surv_smooth(response, resolution = 4)
      from <- fit$steps$entry + 0.5
      expect_relative(estimates(fit, from:15, "hazard"), 0.06, 0.1)
    }
  }
})

test_that("a resolution adds no bias where most fail within one cell", {
  withr::local_seed(1)
  entry <- runif(6000, 60, 70)
  time <- rexp(6000, 0.4)
  late <- surv_smooth(Surv(entry, entry + time, time > 0), resolution = 5)
  expect_relative(estimates(late, 61:70, "hazard"), 0.4, 0.1)
  visit <- runif(6000, 0, 8)
  status <- Surv(
    ifelse(time > visit, visit, NA),
    ifelse(time > visit, NA, visit),
    type = "interval2"
  )
  fit <- surv_smooth(status, resolution = 2)
  expect_close(estimates(fit, 1:6 / 2), exp(-0.4 * 1:6 / 2), 0.04)
})

test_that("times rounded up reach back to the entry, and no further", {
  withr::local_seed(1)
  time <- rexp(2000, 0.2)
  aged <- Surv(rep(60, 2000), 60 + ceiling(time), time > 0)
  fit <- surv_smooth(aged, rounding = "up", resolution = 2)
  expect_close(estimates(fit, 60), 1, 0.002)
  gap <- rep(c(1, 3), 1000)
  arms <- surv_smooth(Surv(gap * ceiling(time / gap)) ~ gap, rounding = "up")
  expect_close(estimates(arms, 2), exp(-0.4), 0.04)
  expect_relative(surv_compare(arms, 1:9, "hazard", "ratio")$estimate, 1, 0.2)
})

test_that("smoothing a fit again says that its declarations are not kept", {
  down <- surv_smooth(Surv(whole_years), rounding = "down", resolution = 2)
  expect_caution(surv_smooth(down), "without its `resolution` or `rounding`")
  expect_silent(surv_smooth(down, rounding = "up", resolution = 1))
  steps <- surv_incidence(Surv(time, status) ~ 1, real_causes$mgus2)
  causes <- surv_smooth(steps, rounding = "up")
  expect_caution(surv_smooth(causes), "without its `rounding`")
})

test_that("declaring the unit of whole numbers changes next to nothing", {
  for (rounding in c("nearest", "up", "down")) {
    fit <- surv_smooth(Surv(whole_years), rounding = rounding)
    declared <- update(fit, resolution = 1)
    expect_close(numbers(declared, 1:7), numbers(fit, 1:7), 0.01)
  }
})

test_that("regular piles get advice, which changes nothing and can be taken", {
  withr::local_seed(2)
  start <- as.Date("2000-01-01") + runif(600, 0, 3652)
  middle <- function(date) as.Date(format(date, "%Y-%m-15"))
  days <- Surv(as.numeric(middle(start + rexp(600, 1 / 180)) - middle(start)))
  said <- capture_warnings(advised <- surv_smooth(days))
  expect_match(said[1], "`resolution = 30\\.[3-5]`")
  said <- capture_warnings(kept <- surv_smooth(days, rounding = "nearest"))
  expect_false(any(grepl("pile up", said)))
  expect_identical(predict(advised, 1:99), predict(kept, 1:99))
  taken <- expect_silent(surv_smooth(days, resolution = 30.4))
  expect_relative(estimates(taken, 45:365, "hazard"), 1 / 180, 0.35)

  scans <- scanned(600)
  said <- capture_warnings(surv_smooth(Surv(time, status) ~ arm, scans))
  expect_match(said, "`resolution = 5[4-7]")
  expect_length(said, 1)
})

test_that("months that were counted in days give a level hazard", {
  formula <- Surv(pmin(futime, 500), death & futime <= 500) ~ 1
  expect_caution(surv_smooth(formula, survival::myeloma), "resolution = 30")
  fit <- surv_smooth(formula, survival::myeloma, resolution = 30.4)
  hazard <- estimates(fit, 20:400, "hazard")
  expect_lt(max(hazard) / min(hazard), 2)
})

test_that("exact times, chance ties and whole units get no advice", {
  withr::local_seed(2)
  for (n in c(30, 300, 3000, 3e4)) {
    time <- rweibull(n, sample(c(0.7, 1, 3), 1), 500)
    for (recorded in list(time, ceiling(time), ceiling(time / 100))) {
      expect_silent(surv_smooth(Surv(recorded)))
    }
  }
})

test_that("events read off a figure get advice, and then the true hazard", {
  withr::local_seed(2)
  expect_caution(surv_smooth(read_off_a_figure()), "`rounding = \"up\"`")
  times <- c(6, 12, 24)
  truth <- 1.2 / 14 * (times / 14)^0.2
  # At one decimal the times have a unit, but it is not what they stand for.
  for (digits in c(10, 1)) {
    held <- replicate(40, {
      fit <- quietly(surv_smooth(read_off_a_figure(digits), rounding = "up"))
      found <- predict(fit, times, "hazard")
      found$conf.low <= truth & truth <= found$conf.high
    })
    expect_gt(mean(held), 0.9)
  }
})

test_that("rounded up, a small tie after a short gap is no odd value", {
  read <- c(2, 4, 7, 9, 12, 15.5, 16, 25.5, 31, 36) * pi / 3
  time <- qweibull(ppoints(4000), 2, 14)
  found <- Surv(read[pmin(findInterval(time, read) + 1, 10)], time < max(read))
  hazard <- estimates(surv_smooth(found, rounding = "up"), 2:30, "hazard")
  expect_relative(hazard, 2 * (2:30) / 14^2, 0.03)
})

test_that("competing risks and the hazard ratio share the resolution", {
  withr::local_seed(3)
  unit <- sample(c(4, 2, 1), 6000, TRUE, c(0.35, 0.5, 0.15))
  time <- unit * pmax(round(rexp(6000, 0.06) / unit), 1)
  # One cause, and one arm, has all the odd weeks.
  kind <- ifelse(unit == 1, 1, sample(2, 6000, TRUE, c(0.35, 0.5)))
  data <- data.frame(time = pmin(time, 32), status = time <= 32, kind)
  steps <- surv_incidence(Surv(time, factor(status * kind, 0:2)) ~ 1, data)
  expect_caution(surv_smooth(steps), "`resolution = ")
  causes <- surv_smooth(steps, resolution = 4)
  expect_output(print(causes), "resolution of 4, as given")
  expect_relative(estimates(causes, 6:28, "hazard"), 0.03, 0.35)
  arms <- surv_smooth(Surv(time, status) ~ kind, data, resolution = 4)
  ratio <- surv_compare(arms, 6:28, "hazard", "ratio")
  expect_relative(ratio$estimate, 1, 0.35)
})

test_that("arms that were seen at different times have a ratio of 1", {
  withr::local_seed(1)
  arm <- rep(1:2, each = 400)
  scans <- function() {
    gap <- c(6, 8)[arm]
    Surv(gap * (ceiling(rexp(800, 0.06) / gap) - 0.5) + runif(800, -0.5, 0.5))
  }
  figures <- function() c(read_off_a_figure(), read_off_a_figure())
  for (fitter in list(
    function() surv_smooth(scans() ~ arm, resolution = 8),
    function() surv_smooth(figures() ~ arm, rounding = "up")
  )) {
    held <- replicate(80, {
      ratio <- surv_compare(quietly(fitter()), 8:24, "hazard", "ratio")
      ratio$conf.low < 1 & 1 < ratio$conf.high & ratio$conf.high < 3
    })
    expect_gt(mean(held), 0.9)
  }
})

test_that("with ties, an arm that enters later has a ratio of 1 at once", {
  withr::local_seed(1)
  entry <- rep(c(0, 3), 4000)
  exit <- ceiling(entry + rexp(8000, 0.3))
  fit <- surv_smooth(Surv(entry, pmin(exit, 12), exit <= 12) ~ entry)
  ratio <- surv_compare(fit, c(3.5, 4, 6), "hazard", "ratio")
  expect_relative(ratio$estimate, 1, 0.1)
})

test_that("a resolution must be one width that fits the data", {
  response <- Surv(whole_years)
  for (bad in list(0, -1, NA, Inf, 1:2, "4", TRUE)) {
    expect_refusal(surv_smooth(response, resolution = bad), "`resolution`")
  }
  expect_refusal(surv_smooth(response, resolution = 365), "unit of the times")
  expect_refusal(
    surv_smooth(response, resolution = 2, method = "saddlepoint"),
    "only as the unit"
  )
  days <- Surv(as.difftime(7 * whole_years, units = "days"))
  expect_equal(
    resolution_of(days, resolution = as.difftime(2, units = "weeks")),
    14
  )
})

test_that("the distance from the steps is the one that a plot shows", {
  withr::local_seed(1)
  for (data in list(subset(aml, x == "Maintained"), scanned(600))) {
    response <- with(data, Surv(time, status))
    fit <- quietly(surv_smooth(response))
    grid <- rep(seq(0.5, max(data$time), 0.5), each = 2) - c(1e-7, 0)
    shown <- abs(estimates(fit, grid) - estimates(surv_km(response), grid))
    expect_close(summary(fit)$departure$gap, max(shown), 1e-6)
    expect_no_match(capture.output(summary(fit)), "saddlepoint")
  }
})

test_that("on an age scale the hazard has no hook at the youngest entry", {
  withr::local_seed(1)
  gompertz <- function(age) 0.004 * exp((age - 50) / 11)
  ratios <- replicate(20, {
    entry <- runif(4000, 50, 85)
    event <- entry + 11 * log1p(rexp(4000) / (11 * gompertz(entry)))
    fit <- surv_smooth(Surv(entry, pmin(event, entry + 12), event < entry + 12))
    estimates(fit, 50.1, "hazard") / gompertz(50.1)
  })
  expect_lt(quantile(abs(log(ratios)), 0.9), log(2))
})

test_that("times at which nobody was observed are marked", {
  withr::local_seed(1)
  entry <- rep(c(0, 3), each = 500)
  end <- ifelse(entry == 0, 1, 5)
  time <- entry + rexp(1000, 0.2)
  said <- capture_warnings(
    fit <- surv_smooth(Surv(entry, pmin(time, end), time <= end))
  )
  expect_match(said, "Nobody was observed from 1 to 3.*`given`")
  expect_no_match(said, "report the step curve")
  marked <- c(FALSE, TRUE, FALSE)
  expect_identical(predict(fit, c(0.5, 2, 4))$extrapolated, marked)
  expect_identical(quantile(fit, c(0.1, 0.33, 0.55))$extrapolated, marked)

  visit <- c(runif(300, 1, 2), runif(300, 6, 7))
  failed <- rexp(600, 0.2) < visit
  seen <- Surv(
    ifelse(failed, NA, visit),
    ifelse(failed, visit, NA),
    type = "interval2"
  )
  found <- predict(surv_smooth(seen), c(0.5, 1.5, 4, 6.5))
  expect_identical(found$extrapolated, c(TRUE, FALSE, TRUE, FALSE))
})
