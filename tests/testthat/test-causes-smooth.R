# The sum over causes of a table's estimates, for each stratum and time.
over_causes <- function(table) {
  c(tapply(table$estimate, list(table$time, table$strata), sum))
}

test_that("incidences rise, and add up to 1 with the event-free survival", {
  withr::local_seed(1)
  small <- lapply(c(4, 9, 30), random_causes)
  zeros <- transform(random_causes(80), time = time - 1)
  for (data in c(real_causes, small, list(zeros))) {
    steps <- surv_incidence(Surv(time, status) ~ group, data)
    times <- c(-1, max(data$time) * c(0, 1e-9, 1:30 / 20, 1e3, 1e200), Inf)
    for (method in c("adaptive", "saddlepoint")) {
      fit <- quietly(surv_smooth(steps, method = method))
      cdf <- predict(fit, times)
      free <- predict(fit, times, "survival")
      expect_close(over_causes(cdf) + free$estimate, 1, 1e-12)
      expect_gte(min(diff(matrix(cdf$estimate, length(times)))), -1e-10)
      expect_false(anyNA(cdf[cdf$time <= max(data$time), ]))
      expect_true(is_valid_prediction(cdf, "cdf"))
      expect_true(is_valid_prediction(free, "survival"))
      density <- predict(fit, times, "density")
      expect_true(is_valid_prediction(density, "density"))
      expect_close(predict(fit, 0)$estimate, predict(steps, 0)$estimate, 1e-12)
    }
  }
})

test_that("the five types, quantiles and time lost describe one model", {
  fit <- surv_smooth(surv_incidence(Surv(time, status) ~ 1, real_causes$pbc))
  at <- function(times, type, k = 1:2) {
    matrix(predict(fit, times, type)$estimate, length(times))[, k]
  }
  times <- c(300, 2000, 4500, 6000)
  free <- at(times, "survival", 1)
  expect_close(free, exp(-rowSums(at(times, "cumhaz"))))
  expect_relative(at(times, "density"), at(times, "hazard") * free, 1e-10)
  for (k in 1:2) {
    area <- function(f, from, to) integrate(f, from, to, rel.tol = 1e-9)$value
    density <- function(t) at(t, "density", k)
    expect_close(at(3000, "cdf", k), area(density, 0, 3000), 1e-8)
    discounted <- function(t) at(t, "cdf", k) * exp(-1e-4 * (t - 500))
    lost <- surv_rmst(fit, 5000, from = 500, discount = 1e-4)
    expect_relative(lost$estimate[k], area(discounted, 500, 5000), 1e-7)
    found <- unlist(quantile(fit, 0.04)[k, 4:6])
    crossing <- predict(fit, found)[3 * k - 2:0, c(4, 7, 6)]
    expect_close(diag(as.matrix(crossing)), 0.04, 1e-8)
  }
  expect_identical(is.na(quantile(fit, 0.5)$estimate), c(TRUE, FALSE))
})

test_that("each hazard, and a lone cause, is the single-event fit", {
  withr::local_seed(2)
  data <- transform(level_causes(150), entry = time * stats::runif(150)^3)
  times <- c(0.1, 0.5, 1.5)
  steps <- surv_incidence(Surv(entry, time, status) ~ 1, data)
  fit <- surv_smooth(steps, resolution = 0.05)
  alone <- surv_smooth(Surv(entry, time, status == 2), data, resolution = 0.05)
  expect_close(
    unlist(predict(fit, times, "hazard")[4:6, 4:7]),
    unlist(predict(alone, times, "hazard")[3:6]),
    1e-6
  )
  one <- surv_smooth(surv_incidence(Surv(entry, time, status == 2) ~ 1, data))
  alone <- update(alone, resolution = NULL)
  for (type in c("cdf", "survival", "density")) {
    expected <- unlist(predict(alone, times, type)[3:6])
    expect_close(unlist(predict(one, times, type)[4:7]), expected, 1e-6)
  }
})

test_that("in a large sample, estimates and errors are near Aalen-Johansen's", {
  withr::local_seed(3)
  data <- transform(level_causes(4000), weight = stats::rexp(4000))
  for (weights in list(NULL, data$weight)) {
    steps <- surv_incidence(Surv(time, status) ~ 1, data, weights)
    fit <- surv_smooth(steps)
    for (table in list(
      function(x) predict(x, c(0.5, 1, 2)),
      function(x) predict(x, c(0.5, 1, 2), "survival"),
      function(x) surv_rmst(x, 2)
    )) {
      rough <- table(steps)
      gaps <- abs(table(fit)$estimate - rough$estimate)
      expect_lt(max(gaps / rough$std.error), 1.5)
      expect_relative(table(fit)$std.error, rough$std.error, 0.2)
    }
  }
})

test_that("ties between causes do not lower the hazards", {
  withr::local_seed(4)
  time <- round(stats::rexp(2e4, 0.8))
  status <- ifelse(time > 6, 0, sample(1:2, 2e4, TRUE, c(1, 3)))
  fit <- surv_smooth(surv_incidence(Surv(pmin(time, 6), status)))
  hazard <- predict(fit, 2:3, "hazard")$estimate
  expect_relative(hazard, rep(c(0.2, 0.6), each = 2), 0.08)
})

test_that("a rare or absent cause is a valid curve and one warning", {
  data <- real_causes$pbc
  data$status[data$group == 1 & data$status == 1] <- 0
  data$status[which(data$group == 0.5 & data$status == 1)[-1]] <- 0
  steps <- surv_incidence(Surv(time, status) ~ group, data)
  warnings <- capture_warnings(fit <- surv_smooth(steps))
  expect_length(warnings, 1)
  expect_match(warnings, "\"1\" in group \"group=1\" has no events")
  expect_match(warnings, "\"1\" in group \"group=0.5\" has one distinct")
  expect_identical(predict(fit[3], c(10, 1e6))$estimate[1:2], c(0, 0))
  expect_identical(surv_rmst(fit[3], 900)$estimate[1], 0)
  expect_identical(
    predict(quietly(surv_smooth(steps, resolution = 30))[1], 900),
    predict(surv_smooth(steps[1], resolution = 30), 900)
  )
  censored <- Surv(1:3, factor(rep(0, 3), 0:2))
  none <- quietly(surv_smooth(surv_incidence(censored)))
  expect_identical(predict(none, 2, "survival")$estimate, 1)
  expect_identical(simulate(none)$time, Inf)
  expect_true(is.na(simulate(none)$cause))
})

test_that("limits stay low before a late cause has had any event", {
  data <- subset(survival::flchain, futime > 0 & sex == "F")
  data$status <- data$death * (1 + data$chapter %in% "Mental")
  steps <- surv_incidence(Surv(age, age + futime / 365.25, status) ~ 1, data)
  mental <- subset(predict(quietly(surv_smooth(steps)), 51:65), cause == 2)
  expect_lt(max(mental$conf.high), 0.01)
  expect_lt(max(mental$std.error), 0.005)
})

test_that("a short study does not rule out the incidences that came later", {
  data <- real_causes$mgus2
  later <- predict(surv_incidence(Surv(time, status) ~ 1, data), 240)$estimate
  data$status[data$time > 48] <- "censor"
  short <- surv_smooth(surv_incidence(Surv(pmin(time, 48), status) ~ 1, data))
  limits <- predict(short, 240)
  expect_true(all(limits$conf.low < later & later < limits$conf.high))
  expect_true(all(limits$extrapolated))
  expect_refusal(surv_smooth(short, background = identity), "background")
  band <- predict(short, 240, band = "simultaneous")
  expect_true(all(band$conf.low < limits$conf.low))
})

test_that("a competing-risks survfit smooths as our own fit does", {
  withr::local_seed(5)
  data <- random_causes(300)
  same <- function(call, tolerance) {
    fits <- lapply(c(quiet_survfit, surv_incidence), function(f) {
      steps <- eval(call, list(f = f, data = data))
      unlist(predict(surv_smooth(steps), 4:5)[4:7])
    })
    expect_close(fits[[1]], fits[[2]], tolerance)
  }
  same(quote(f(Surv(time, status) ~ group, data, conf.int = 0.8)), 1e-9)
  same(quote(f(Surv(time, status) ~ 1, data, start.time = 3)), 1e-9)
  same(quote(f(Surv(time, status) ~ 1, data, weights = weight)), 0.01)

  theirs <- survfit(Surv(time, status) ~ 1, data)
  expect_identical(surv_smooth(theirs, conf.int = 0.5)$conf.int, 0.5)
  expect_refusal(surv_smooth(theirs[, 1:2]), "not a whole competing-risks")
  illness <- survfit(Surv(tstart, tstop, event) ~ 1, id = id, data.frame(
    id = c(1, 1, 2, 3),
    tstart = c(0, 1, 0, 0),
    tstop = 1:4,
    event = factor(c(1, 2, 2, 0))
  ))
  expect_refusal(surv_smooth(illness), "not a whole competing-risks")
})

test_that("draws have the fitted incidences, with the jump at zero", {
  withr::local_seed(6)
  data <- transform(level_causes(300), time = pmax(time - 0.5, 0))
  fit <- surv_smooth(surv_incidence(Surv(time, status) ~ 1, data))
  draws <- simulate(fit, 2e4, seed = 1)
  expect_named(draws, c("strata", "cause", "time"))
  expect_identical(simulate(fit, 5, seed = 1), take(draws, 1:5))
  counts <- vapply(0:1, function(t) tabulate(draws$cause[draws$time <= t]), 1:2)
  expect_close(t(counts) / 2e4, predict(fit, c(0, 1))$estimate, 0.012)
})

test_that("the smooth incidence beats the steps, and its intervals cover", {
  skip_on_cran()
  withr::local_seed(7)
  times <- seq(0.1, 1.9, 0.2)
  truth <- c(outer(1 - exp(-times), c(0.3, 0.7)))
  runs <- replicate(150, {
    steps <- surv_incidence(Surv(time, status) ~ 1, level_causes(100))
    smooth <- predict(surv_smooth(steps), times)
    c(
      sum((smooth$estimate - truth)^2),
      sum((predict(steps, times, extend = TRUE)$estimate - truth)^2),
      mean(smooth$conf.low <= truth & truth <= smooth$conf.high)
    )
  })
  expect_lt(sum(runs[1, ]) / sum(runs[2, ]), 0.9)
  expect_gt(mean(runs[3, ]), 0.92)
})
