printed <- function(...) paste(capture.output(print(...)), collapse = " ")
formula <- Surv(time, status) ~ sex

test_that("a summary has the vectors of survfit's", {
  ours <- surv_km(formula, lung)
  theirs <- survfit(formula, lung)
  times <- c(0, 11, 180.5, 365, 1000, 2000)
  cases <- list(
    list(),
    list(censored = TRUE),
    list(times = times),
    list(times = times, extend = TRUE, scale = 365.25)
  )
  for (case in cases) {
    found <- do.call(summary, c(list(ours), case))
    wanted <- do.call(summary, c(list(theirs), case))
    for (name in c(count_elements, curve_elements)) {
      expect_close(found[[name]], wanted[[name]], label = name)
    }
    expect_identical(found$strata, wanted$strata)
    expect_identical(as.data.frame(found)$surv, found$surv)
  }
  expect_null(summary(surv_km(Surv(time, status) ~ 1, lung))$strata)
})

test_that("times keep their order, and each event is counted once", {
  found <- summary(surv_km(Surv(1:6) ~ 1), times = c(5, 2, 5))
  expect_identical(found$time, c(5, 2, 5))
  expect_identical(found$n.event, c(3, 2, 0))
  expect_identical(found$n.risk, c(2, 5, 2))
})

test_that("with delayed entry, those at risk are counted at the time itself", {
  heart <- survival::heart
  times <- c(10.5, 20, 200)
  expect_close(
    summary(surv_km(Surv(start, stop, event) ~ 1, heart), times)$n.risk,
    vapply(times, function(t) sum(heart$start < t & t <= heart$stop), 0)
  )
})

test_that("every fit's summary leads with the counts at the times asked", {
  for (fitter in names(fitters)) {
    fit <- fit_with(fitter, Surv(time, status) ~ x, trial)
    found <- summary(fit, times = c(10, 30))
    expect_close(found$surv %||% found$hazard, predict(fit, c(10, 30))$estimate)
    expect_match(printed(found), "n.risk n.event.*events")
    whole <- summary(fit[1])
    expect_close(
      whole$surv %||% whole$hazard,
      predict(fit[1], whole$time)$estimate
    )
  }
  expect_match(printed(summary(fit, times = 500)), "left out.*extend")
  expect_close(
    summary(surv_hazard(formula, lung), 365, scale = 365)$hazard,
    365 * predict(surv_hazard(formula, lung), 365)$estimate
  )
})

test_that("rmean and scale are survfit's", {
  ours <- surv_km(formula, lung)
  columns <- c("rmean", "se(rmean)", "median")
  for (rmean in list(365, "common", "individual")) {
    expect_close(
      as.matrix(summary(ours, rmean = rmean, scale = 7)$table[columns]),
      summary(survfit(formula, lung), rmean = rmean, scale = 7)$table[, columns]
    )
  }
  expect_null(summary(ours, rmean = "none")$rmst)
  expect_match(printed(ours, rmean = 365), "241.5 .* up to time 365")
  expect_match(printed(ours, scale = 10), " 27.0 +21.2 ")
  expect_identical(
    printed(ours, print.rmean = TRUE),
    printed(ours, rmean = "common")
  )
  expect_refusal(print(ours, rmean = -1), "`rmean`")
  expect_refusal(print(ours, scale = 0), "`scale`")
  expect_caution(printed(ours, rmeans = 1), "ignores `rmeans`")
  expect_silent(printed(list(ours), quote = FALSE))
})

test_that("two medians come with a reason", {
  flat <- surv_km(Surv(c(1, 2, 5, 10), c(1, 1, 0, 0)) ~ 1)
  expect_identical(c(glance(flat)$median, median(flat)$estimate), c(2, 6))
  expect_match(printed(summary(flat)), "differs between")
  expect_false(grepl("differs", printed(summary(surv_km(formula, lung)))))
})

test_that("print says how weights were read", {
  for (fitter in names(fitters)) {
    said <- function(weights) {
      printed(fit_with(fitter, Surv(time, status) ~ 1, trial, weights))
    }
    expect_match(said(weights = rep(2, 23)), "as frequencies")
    expect_match(said(weights = rep(2.5, 23)), "as sampling weights")
    expect_false(grepl("Weights", said(weights = NULL)))
  }
  plain <- surv_km(formula, lung, age / 7, robust = FALSE)
  expect_match(printed(plain), "as frequencies")
  expect_match(printed(quietly(surv_smooth(plain))), "as frequencies")
  expect_match(printed(surv_km(formula, lung, age, robust = TRUE)), "sampling")
  expect_match(printed(surv_km(formula, lung, robust = TRUE)), "are robust")
})

test_that("rows of weight zero do not lengthen follow-up", {
  data <- data.frame(
    time = c(1, 2, 3, 100, 1, 4, 200),
    status = c(1, 1, 0, 1, 1, 0, 0),
    sex = c(1, 1, 1, 1, 2, 2, 2),
    w = c(1, 1, 1, 0, 1, 1, 0)
  )
  padded <- surv_km(formula, data, w)
  bare <- surv_km(formula, data, subset = w > 0)
  expect_equal(predict(padded, c(3, 4, 50)), predict(bare, c(3, 4, 50)))
  expect_equal(surv_rmst(padded), surv_rmst(bare))
  expect_identical(own_span(padded, "survival"), c(0, 4))
})

test_that("glance() has the number censored, and the reverse median", {
  formula <- Surv(time, status) ~ rx
  reverse <- survfit(Surv(time, 1 - status) ~ rx, colon_deaths)
  for (fitter in c(surv_km, surv_smooth)) {
    table <- glance(fitter(formula, colon_deaths))
    expect_close(table$follow.up, summary(reverse)$table[, "median"])
    expect_close(table$censored, table$n - table$events)
  }
  causes <- surv_incidence(Surv(time, status * (1 + sex)) ~ rx, colon_deaths)
  expect_close(glance(causes)$follow.up, rep(table$follow.up, each = 2))
  visits <- Surv(c(1, 2, 3), c(2, 4, NA), type = "interval2")
  expect_close(glance(surv_turnbull(visits, boot = 0))$follow.up, NA)
})
