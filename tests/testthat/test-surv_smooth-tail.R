formula <- Surv(time, status) ~ 1
end <- max(lung$time)
later <- end * c(1.01, 1.5, 3, 10)
population <- function(day) 0.002 + 0.0005 * exp(day / 1000)

test_that("five years of nwtco do not rule out its value at fifteen", {
  years <- survival::nwtco$edrel / 365.25
  relapsed <- survival::nwtco$rel == 1
  truth <- predict(surv_km(Surv(years, relapsed)), 15)$estimate
  found <- predict(surv_smooth(Surv(pmin(years, 5), relapsed & years <= 5)), 15)
  expect_true(found$conf.low < truth && truth < found$conf.high)
})

test_that("each tail is what it says, and leaves the data alone", {
  fits <- lapply(c("auto", "level", "cure"), function(tail) {
    surv_smooth(formula, lung, tail = tail)
  })
  hazard <- function(k, times) predict(fits[[k]], times, "hazard")
  expect_identical(hazard(2, c(1, end)), hazard(1, c(1, end)))
  expect_identical(hazard(3, c(1, end)), hazard(1, c(1, end)))
  expect_relative(hazard(1, end + 1e-6)$estimate, hazard(1, end)$estimate, 1e-6)
  expect_relative(hazard(2, later)$estimate, hazard(2, end)$estimate, 1e-12)
  cured <- predict(fits[[3]], c(end, later[4]))[c(3, 5, 6)]
  expect_close(unlist(cured[2, ]), unlist(cured[1, ]))
  spread <- with(hazard(1, later), conf.high / estimate)
  expect_true(all(diff(spread) > 0))

  # An exponential tail has the mean S / h.
  at_end <- predict(fits[[2]], end)$estimate / hazard(2, end)$estimate
  means <- surv_rmst(fits[[2]], c(end, Inf))$estimate
  expect_relative(diff(means), at_end, 1e-8)
  expect_identical(quietly(surv_rmst(fits[[3]], Inf))$estimate, Inf)
  expect_true(is.finite(surv_rmst(fits[[3]], Inf, discount = 1e-3)$conf.high))
})

test_that("past the data, no hazard or limit falls below the background", {
  table <- data.frame(time = c(0, 1500, 4000), hazard = c(1, 6, 3) / 1000)
  floors <- list(population(later), c(1, 6, 6, 3) / 1000)
  for (k in 1:2) {
    background <- list(population, table)[[k]]
    fit <- surv_smooth(formula, lung, background = background)
    found <- predict(fit, later, "hazard")
    expect_true(all(found$conf.low >= floors[[k]] * (1 - 1e-6)))
    area <- integrate(
      function(t) predict(fit, t, "hazard")$estimate,
      1500,
      4000,
      rel.tol = 1e-7
    )
    rise <- diff(predict(fit, c(1500, 4000), "cumhaz")$estimate)
    expect_relative(rise, area$value, 1e-6)
    cured <- update(fit, tail = "cure")
    expect_relative(predict(cured, later, "hazard")$estimate, floors[[k]], 1e-6)
    expect_false(any(rapply(unclass(fit), is.function)))
  }
})

test_that("a group without events has no limits past its data", {
  fit <- quietly(surv_smooth(Surv(1:20, rep(0, 20))))
  expect_identical(is.na(predict(fit, c(10, 40))$conf.low), c(FALSE, TRUE))
  fit <- quietly(update(fit, background = 0.1))
  expect_close(predict(fit, 40)$estimate, exp(-2))
})

test_that("a bad tail or background is refused", {
  refused <- function(pattern, ...) {
    expect_refusal(surv_smooth(formula, lung, ...), pattern)
  }
  refused("`tail`", tail = "weibull")
  refused("published tail", tail = "cure", method = "saddlepoint")
  refused("columns", background = data.frame(age = 1, rate = 1))
  refused("once", background = data.frame(time = c(1, 1), hazard = 1:2))
  refused("0 or more", background = function(t) -t)
  refused("failed", background = function(t) stop("no"))
})

test_that("draws are whole curves, spread as the intervals are", {
  times <- c(100, 400, 800, 1500)
  fits <- list(surv_smooth(formula, lung), surv_parametric(formula, lung))
  for (fit in fits) {
    draws <- surv_draws(fit, times, n = 2000, seed = 1)
    expect_named(draws, c("strata", "draw", "time", "value"))
    values <- matrix(draws$value, 4)
    expect_true(all(diff(values) <= 0))
    found <- predict(fit, times)
    expect_close(apply(values, 1, median), found$estimate, 0.005)
    expect_relative(apply(values, 1, sd)[1:3], found$std.error[1:3], 0.2)
    cumhaz <- surv_draws(fit, 400, "cumhaz", n = 2000, seed = 1)
    expect_close(exp(-cumhaz$value), values[2, ])
  }
  fit <- surv_smooth(formula, lung, background = population)
  draws <- surv_draws(fit, later, "hazard", n = 50)
  expect_true(all(draws$value >= population(draws$time) * (1 - 1e-6)))
  expect_refusal(surv_draws(surv_km(formula, lung), 1), "smooth")
})

test_that("a simultaneous band holds the whole curve", {
  skip_on_cran()
  withr::local_seed(1)
  held <- replicate(300, {
    data <- weibull_data(80)
    seen <- range(data$time[data$status == 1])
    times <- seq(seen[1], seen[2], length.out = 100)
    holds <- function(fit, type, truth) {
      band <- predict(fit, times, type, band = "simultaneous")
      all(band$conf.low <= truth & truth <= band$conf.high)
    }
    fit <- surv_smooth(formula, data)
    truth <- exp(-(times / 10)^1.5)
    c(
      holds(fit, "survival", truth),
      holds(fit, "hazard", 0.15 * sqrt(times / 10)),
      holds(surv_km(formula, data), "survival", truth)
    )
  })
  expect_gte(min(rowMeans(held)), 0.93)
  expect_refusal(predict(surv_hazard(formula, lung), 1, band = "sim"), "band")
})

test_that("summaries past the data have limits that make sense", {
  women <- surv_smooth(formula, lung, subset = sex == 2)
  means <- surv_rmst(women, c(900, 1000, 1500, 5000, Inf))
  expect_true(all(diff(means$conf.low) >= 0, diff(means$conf.high) > 0))
  found <- predict(women, c(1500, 4000))
  expect_close(found$std.error, (found$conf.high - found$conf.low) / 3.92, 1e-4)
  # The upper limit of a median is where that of survival reaches one half.
  maintained <- surv_smooth(formula, aml, subset = x == "Maintained")
  upper <- median(maintained)$conf.high
  expect_close(predict(maintained, upper)$conf.high, 0.5)
  cured <- update(maintained, tail = "cure")
  expect_identical(quantile(cured, 0.75)$conf.high, NA_real_)
})

test_that("a trend in a few late events does not set equal groups apart", {
  withr::local_seed(1)
  time <- c(qweibull(ppoints(13), 5, 4.2), 6.6, 7, qnorm(ppoints(685), 5, 1.2))
  response <- Surv(time, seq_along(time) <= 15)
  differ <- replicate(100, {
    fit <- quietly(surv_smooth(response ~ sample(rep(1:2, 350))))
    quietly(surv_compare(fit, type = "quantile"))$p.value < 0.05
  })
  expect_lt(mean(differ), 0.08)
})
