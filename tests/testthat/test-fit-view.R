columns <- c("estimate", "std.error", "conf.low", "conf.high")

test_that("Kaplan-Meier given a time is survfit restarted just after it", {
  data <- transform(lung, status = status - 1, entry = time %/% 3, w = age / 70)
  data <- data[!is.na(data$inst), ]
  times <- c(200, 400, 600)
  settings <- alist(
    list(Surv(time, status) ~ sex),
    list(Surv(time, status) ~ sex, conf.type = "log-log"),
    list(Surv(time, status) ~ sex, stype = 2, ctype = 2),
    list(Surv(time, status) ~ sex, weights = sex + 1),
    list(Surv(time, status) ~ sex, weights = w, robust = TRUE),
    list(Surv(time, status) ~ sex, cluster = inst),
    list(Surv(entry, time, status) ~ sex)
  )
  # Some die on day 163.
  for (given in c(163, 170.5)) {
    for (setting in settings) {
      arguments <- c(as.list(setting)[-1], data = quote(data))
      fit <- quietly(do.call(surv_km, arguments))
      theirs <- do.call(survfit, c(arguments, start.time = given + 0.01))
      table <- summary(theirs, times = times)
      ours <- predict(fit, times, given = given)
      expect_close(ours$estimate, table$surv)
      expect_close(ours$std.error, table$std.err)
      expect_close(ours$conf.low, table$lower)
      ours <- predict(fit, times, "cumhaz", given = given)
      expect_close(ours$estimate, table$cumhaz)
      expect_close(ours$std.error, table$std.chaz)
      ours <- quantile(fit, c(0.25, 0.5), given = given)
      theirs <- quantile(theirs, c(0.25, 0.5))
      expect_close(ours$estimate, t(theirs$quantile))
      expect_close(ours$conf.high, t(theirs$upper))
      restarted <- quietly(update(fit, start.time = given + 1e-4))
      expect_close(
        unlist(surv_rmst(fit, 600, given = given)[columns]),
        unlist(surv_rmst(restarted, 600, given)[columns]),
        1e-5
      )
    }
  }
})

test_that("so are incidences", {
  formula <- Surv(time, status) ~ group
  for (data in real_causes) {
    data$w <- 1 + seq_len(nrow(data)) %% 5 / 3
    times <- quantile(data$time, c(0.3, 0.5, 0.7), names = FALSE, type = 1)
    for (weighted in c(FALSE, TRUE)) {
      fit <- surv_incidence(formula, data, if (weighted) w)
      later <- data[data$time > times[1], ]
      theirs <- quiet_survfit(formula, later, weights = if (weighted) w)
      table <- summary(theirs, times = times[-1], extend = TRUE)
      ours <- predict(fit, times[-1], given = times[1], extend = TRUE)
      ours <- ours[order(ours$cause), ]
      expect_close(ours$estimate, table$pstate[, -1])
      expect_close(ours$std.error, table$std.err[, -1], 1e-8)
      restarted <- surv_incidence(formula, later, if (weighted) w)
      expect_equal(
        quietly(surv_rmst(fit, times[3], given = times[1])),
        quietly(surv_rmst(restarted, times[3]))
      )
    }
  }
})

test_that("a smooth fit's conditional values are those of its own curves", {
  fit <- surv_smooth(Surv(time, status) ~ 1, lung)
  times <- c(365, 500, 800, 1200)
  plain <- predict(fit, times)$estimate
  ours <- predict(fit, times, given = 365)
  expect_close(ours$estimate, plain / plain[1])
  curves <- matrix(surv_draws(fit, times, n = 4000, seed = 1)$value, 4)
  ratios <- t(t(curves) / curves[1, ])
  drawn <- surv_draws(fit, times, n = 4000, seed = 1, given = 365)$value
  expect_close(drawn, ratios, 1e-6)
  limits <- apply(ratios[-1, ], 1, quantile, c(0.025, 0.975))
  gaps <- limits - t(ours[-1, c("conf.low", "conf.high")])
  expect_lt(max(abs(t(gaps)) / (limits[2, ] - limits[1, ])), 0.1)

  hazard <- predict(fit, 500, "hazard")
  expect_equal(predict(fit, 500, "hazard", given = 365), hazard)
  half <- median(fit, given = 365)$estimate
  expect_close(predict(fit, half, given = 365)$estimate, 0.5, 1e-7)
  curve <- function(time) predict(fit, time, given = 365)$estimate
  expect_close(
    surv_rmst(fit, 800, given = 365)$estimate,
    integrate(curve, 365, 800)$value,
    1e-5
  )
  expect_gt(min(simulate(fit, 200, seed = 1, given = 365)$time), 365)
})

test_that("smooth incidences start again from zero, and still add up", {
  fit <- surv_smooth(surv_incidence(Surv(time, status) ~ 1, real_causes$mgus2))
  at <- function(...) predict(fit, ...)$estimate
  later <- at(200, given = 60)
  expect_close(later, (at(200) - at(60)) / at(60, "survival"), 1e-6)
  expect_close(sum(later, at(200, "survival", given = 60)), 1, 1e-6)
})

test_that("Slud's conditional curve has the errors of the jackknife", {
  weights <- 1 + seq_len(23) %% 4 / 3
  fit_to <- function(w) surv_slud(Surv(time, status) ~ 1, aml, w, rho = 2)
  statistic <- function(w) {
    survival <- predict(fit_to(w), c(13, 23, 40))$estimate
    survival[-1] / survival[1]
  }
  ours <- predict(fit_to(weights), c(23, 40), given = 13)
  expect_close(ours$estimate, statistic(weights))
  expect_close(ours$std.error, nudged_errors(statistic, weights), 1e-6)
})

test_that("groups are compared among those who are still free of events", {
  formula <- Surv(time, status) ~ sex
  fit <- surv_km(formula, lung)
  later <- surv_km(formula, lung, subset = time > 180)
  for (type in c("survival", "cumhaz")) {
    expect_equal(
      tidy(surv_compare(fit, 500, type, given = 180)),
      tidy(surv_compare(later, 500, type))
    )
  }
})

test_that("the time must be one that somebody is followed past", {
  fit <- surv_km(Surv(time, status) ~ x, aml)
  expect_refusal(predict(fit, 100, given = 45), "Nonmaintained.*fit\\[i\\]")
  expect_close(predict(fit, 10, given = 20)$estimate, 1)
  expect_refusal(surv_rmst(fit, 10, given = 20), "tau")
  for (given in list(-1, NA, Inf, c(1, 2), "2")) {
    expect_refusal(predict(fit, 30, given = given), "`given`")
  }
})

test_that("a conditional band is certain up to its time, and then a refit's", {
  formula <- Surv(time, status) ~ 1
  band <- function(fit, ...) predict(fit, ..., band = "simultaneous")[columns]
  fit <- surv_km(formula, lung, age^2 / 7)
  expect_close(band(fit, c(50, 100), given = 100)$conf.low, 1)
  later <- update(fit, subset = time > 100)
  expect_equal(band(fit, c(200, 600), given = 100), band(later, c(200, 600)))
  late <- surv_smooth(surv_km(formula, lung, start.time = 300))
  expect_refusal(predict(late, 600, given = 100), "from 300 on")
})
