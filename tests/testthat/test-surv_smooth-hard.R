# Data that defeat a plain smoother. Times are in months.

censor <- function(event) {
  n <- length(event)
  end <- pmin(runif(n, 24, 60), rexp(n, 0.005))
  data.frame(time = pmin(event, end), status = event <= end, end = end)
}

# A hazard of 0.06 until month 12, and of 0.015 after it.
step_survival <- function(t) exp(-0.06 * pmin(t, 12) - 0.015 * pmax(t - 12, 0))
step_times <- function(n) {
  cumhaz <- rexp(n)
  pmin(cumhaz, 0.72) / 0.06 + pmax(cumhaz - 0.72, 0) / 0.015
}

covers <- function(table, truth) {
  table$conf.low <= truth & truth <= table$conf.high
}

test_that("waves of events at scans are followed", {
  withr::local_seed(3)
  event <- rweibull(20000, 1.2, 14)
  scanned <- runif(20000) < 0.75
  event[scanned] <- rnorm(sum(scanned), 3 * ceiling(event[scanned] / 3), 0.3)
  formula <- Surv(time, status) ~ 1
  data <- censor(event)
  times <- seq(0.1, 30, 0.1)
  expect_close(
    predict(quietly(surv_smooth(formula, data)), times)$estimate,
    predict(surv_km(formula, data), times)$estimate,
    0.003
  )
})

test_that("the late hazard's band allows for a cure", {
  withr::local_seed(4)
  limits <- replicate(20, {
    event <- ifelse(runif(200) < 0.4, Inf, rweibull(200, 1.4, 10))
    fit <- surv_smooth(Surv(time, status), censor(event))
    predict(fit, 58, "hazard")$conf.low
  })
  # Limits of a log hazard never reach zero. The hazard's peak is 0.06.
  expect_gt(mean(limits < 0.06 / 100), 0.8)
})

test_that("at visits, the curve and its standard error are the binomial ones", {
  withr::local_seed(5)
  event <- step_times(5000)
  seen <- Surv(
    pmin(3 * floor(event / 3), 36),
    ifelse(event < 36, 3 * ceiling(event / 3), NA),
    type = "interval2"
  )
  found <- predict(surv_smooth(seen), c(1, 3, 12, 24))
  share <- 1 - ecdf(event)(c(3, 12, 24))
  expect_close(found$estimate[-1], share, 0.004)
  expect_relative(found$std.error[-1], sqrt(share * (1 - share) / 5000), 0.1)
  expect_true(covers(found[1, ], step_survival(1)))
})

test_that("between visits, the limits allow for a jump that the visits hide", {
  withr::local_seed(7)
  held <- replicate(10, {
    event <- pmin(step_times(20000), 36)
    right <- ifelse(event < 36, 3 * ceiling(event / 3), NA)
    fit <- surv_smooth(Surv(3 * floor(event / 3), right, type = "interval2"))
    covers(predict(fit, 11.5), step_survival(11.5))
  })
  expect_gte(mean(held), 0.9)
})

test_that("narrow intervals give the fit of exact times", {
  exact <- surv_smooth(Surv(time, status) ~ 1, lung)
  right <- ifelse(lung$status == 2, lung$time + 0.5, NA)
  narrow <- surv_smooth(Surv(lung$time - 0.5, right, type = "interval2"))
  times <- c(100, 300, 600)
  expect_close(numbers(narrow, times), numbers(exact, times), 0.02)
})

test_that("`rounding` undoes rounding up and down, in any unit", {
  withr::local_seed(6)
  data <- censor(step_times(20000))
  times <- c(1, 2, 6, 24)
  for (unit in c(1, 1 / 12)) {
    up <- Surv(unit * ceiling(data$time), data$status)
    down <- Surv(unit * floor(data$time), data$status)
    found <- predict(surv_smooth(up, rounding = "up"), unit * times)
    expect_true(all(covers(found, step_survival(times))))
    expect_close(
      numbers(surv_smooth(down, rounding = "down"), unit * times),
      unlist(found[3:6]),
      1e-4
    )
  }
  expect_refusal(surv_smooth(Surv(data$time), rounding = "up"), "multiples")
  expect_refusal(surv_smooth(two_visits(1:9 / 5), rounding = "up"), "interval")
})

test_that("`robust` and `id` give the errors of the subjects, not the rows", {
  formula <- Surv(time, status) ~ 1
  times <- c(200, 500)
  plain <- predict(surv_smooth(formula, lung), times)
  weighted <- surv_smooth(formula, lung, weights = rep(7, 228), robust = TRUE)
  expect_close(numbers(weighted, times), unlist(plain[3:6]), 1e-6)
  copies <- transform(lung, subject = 1:228)[rep(1:228, 3), ]
  expect_relative(
    predict(surv_smooth(formula, copies, id = subject), times)$std.error,
    plain$std.error,
    0.02
  )
})

test_that("a few clusters that happen to agree do not bend the curve", {
  withr::local_seed(8)
  formula <- Surv(time, status) ~ 1
  sites <- unique(stats::na.omit(lung$inst))
  for (count in rep(c(1, 3, 5, 12), 5)) {
    data <- subset(lung, inst %in% c(1, sample(sites, count - 1)))
    fit <- quietly(surv_smooth(formula, data, cluster = inst))
    plain <- surv_smooth(formula, data)
    hazards <- lapply(list(fit, plain), predict, c(100, 300, 500), "hazard")
    expect_relative(hazards[[1]]$estimate, hazards[[2]]$estimate, 0.5)
    expect_gt(predict(fit, 300)$std.error, 0.8 * predict(plain, 300)$std.error)
  }
})

test_that("rows with gaps follow their own steps", {
  data <- survival::mgus2
  data$time <- ifelse(data$pstat == 0, data$futime, data$ptime)
  data$cause <- factor(ifelse(data$pstat == 0, 2 * data$death, 1))
  rows <- survival::finegray(Surv(time, cause) ~ id, data, etype = "1")
  steps <- surv_km(Surv(fgstart, fgstop, fgstatus) ~ 1, rows, weights = fgwt)
  times <- c(60, 120, 240)
  expect_close(
    predict(surv_smooth(steps), times)$estimate,
    predict(steps, times)$estimate,
    0.008
  )
})

test_that("Fine-Gray rows follow their steps where no event comes for long", {
  data <- subset(survival::transplant, futime > 0)
  rows <- survival::finegray(Surv(futime, event) ~ 1, data, etype = "withdraw")
  steps <- surv_km(Surv(fgstart, fgstop, fgstatus) ~ 1, rows, weights = fgwt)
  wanted <- predict(steps, 1000)
  found <- predict(surv_smooth(steps), 1000)
  expect_close(found$estimate, wanted$estimate, wanted$std.error)
})

test_that("one far outlier does not move the rest of the curve", {
  withr::local_seed(1)
  fit <- surv_smooth(Surv(c(rnorm(200, 100, 0.1), 1e7)))
  shares <- 1:9 / 10
  expect_true(all(covers(predict(fit, qnorm(shares, 100, 0.1)), 1 - shares)))
})

test_that("with two subjects, the limits still cover", {
  withr::local_seed(1)
  shares <- 1:9 / 10
  held <- replicate(200, {
    fit <- surv_smooth(Surv(rweibull(2, 1.5)))
    covers(predict(fit, qweibull(shares, 1.5)), 1 - shares)
  })
  expect_gt(mean(held), 0.85)
})

test_that("if all fail in one stretch of time, the curve falls there", {
  for (response in list(
    Surv(rep(5, 300)),
    Surv(rep(0, 300), rep(7, 300), type = "interval2")
  )) {
    found <- predict(quietly(surv_smooth(response)), 7.5)
    expect_true(found$estimate < 0.01 && found$conf.high < 0.05)
  }
})

test_that("before anyone enters, the hazard is marked as unknown", {
  data <- subset(survival::flchain, futime > 0)
  fit <- surv_smooth(Surv(age, age + futime / 365.25, death) ~ 1, data)
  found <- predict(fit, c(30, 70), "hazard")
  expect_identical(found$extrapolated, c(TRUE, FALSE))
  expect_identical(is.na(found$conf.high), c(TRUE, FALSE))
})

test_that("an early event in a thin risk set gets a warning", {
  seen <- Surv(c(1, 5, 5, 5, 5), c(2, 6, 7, 8, 9), rep(1, 5))
  expect_caution(surv_km(seen), "At time 2.*start.time")
  expect_match(capture_warnings(surv_smooth(seen))[1], "At time 2")
  expect_silent(surv_km(seen, start.time = 5))
})

test_that("the standard error agrees with the interval, even near time zero", {
  for (type in c("hazard", "density", "cumhaz")) {
    fit <- surv_smooth(Surv(time, status) ~ x, aml)
    found <- predict(fit, c(0.01, 1, 10, 40, 300), type)
    width <- (found$conf.high - found$conf.low) / found$std.error
    expect_true(all(width > 3.5 & width < 6))
    other <- predict(update(fit, conf.int = 0.8), found$time[1:5], type)
    expect_close(other$std.error, found$std.error)
  }
})
