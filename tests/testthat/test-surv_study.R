exponential <- list(
  random = function(n) rexp(n),
  survival = function(t) exp(-t),
  density = function(t) exp(-t)
)

test_that("the scores match closed forms", {
  withr::local_seed(1)
  shifted <- function(time, status) {
    list(survival = function(t) exp(-t) + 0.1, density = function(t) 0 * t)
  }
  study <- surv_study(
    exponential,
    40,
    1500,
    censoring = 0,
    estimators = list("km", shifted = shifted)
  )
  # Without censoring, Kaplan-Meier's variance is binomial.
  survival <- exp(-log(10) * (1:200) / 200)
  expect_lt(
    abs(study$survival.mise[1] - mean(survival * (1 - survival)) / 40),
    3 * study$survival.se[1]
  )
  expect_lt(study$survival.bias2[1], 0.01 * study$survival.mise[1])
  expect_close(study$cover50[1], 0.95, 0.025)
  expect_close(
    unlist(study[2, c("survival.mise", "survival.bias2", "survival.variance")]),
    c(0.01, 0.01, 0)
  )
  expect_close(study$density.mise[2], (0.95^2 - 0.05^2) / 2)
  expect_close(study$p10.bias[2], log(0.9 / 0.8), 1e-4)
  expect_identical(study$p95.missing, c(0, 1))
})

test_that("each model is drawn from its truth, with the censoring asked for", {
  withr::local_seed(2)
  censored <- NULL
  counting <- function(time, status) {
    censored <<- c(censored, mean(status == 0))
    survfit(Surv(time, status) ~ 1, timefix = FALSE)
  }
  study <- surv_study(
    n = 20000,
    runs = 2,
    censoring = 0.4,
    estimators = list("km", counting)
  )
  expect_close(censored, 0.4, 0.015)
  expect_lt(max(study$survival.mise), 3e-4)
  expect_close(study$survival.ratio, 1, 1e-3)
})

test_that("an R function scores as the built-in estimator that it calls", {
  withr::local_seed(3)
  estimators <- list(
    "adaptive",
    function(time, status) surv_smooth(Surv(time, status)),
    "presmooth",
    function(time, status) surv_presmooth(Surv(time, status))
  )
  study <- as.data.frame(surv_study(
    "two_modes",
    30,
    20,
    estimators = estimators
  ))
  expect_close(unlist(study[2, -1:-3]), unlist(study[1, -1:-3]), 1e-8)
  errors <- c("survival.mise", "density.mise", "p10.rmse", "hazard50")
  expect_close(unlist(study[4, errors]), unlist(study[3, errors]), 1e-8)
})

test_that("failed runs are counted and reported", {
  withr::local_seed(4)
  picky <- function(time, status) {
    if (status[1] == 0) stop("not this one") else function(t) exp(-t)
  }
  expect_caution(
    study <- surv_study("model3", 10, 40, estimators = list(picky = picky)),
    "not this one"
  )
  expect_true(study$runs %in% 10:39 && is.finite(study$survival.mise))
  expect_refusal(surv_study("model9"), "model1")
  expect_refusal(surv_study(list(a = exponential[1:2])), "density")
})

test_that("it prints, and shows its progress", {
  expect_output(print(surv_study("model2", 10, 5)), "geometric mean")
  bar <- capture.output(
    invisible(surv_study("model2", 10, 5, progress = TRUE)),
    type = "message"
  )
  expect_match(paste(bar, collapse = ""), "100%")
})

test_that("an estimator that sets the seed does not change the samples", {
  models <- list(
    "model2",
    own = list(random = rexp, survival = function(t) exp(-t), density = dexp)
  )
  km_errors <- function(...) {
    study <- withr::with_seed(
      1,
      surv_study(models, c(10, 20), 5, estimators = list("km", ...))
    )
    study$survival.mise[study$estimator == "km"]
  }
  seeding <- function(time, status) {
    set.seed(7)
    function(t) exp(-t)
  }
  expect_length(km_errors(), 4)
  expect_identical(km_errors(seeding), km_errors())
})

test_that("\"daniels\" is the normalised density of saddle_approx()", {
  published <- function(time, status) {
    fit <- suppressWarnings(
      surv_smooth(Surv(time, status), method = "saddlepoint")
    )
    list(
      survival = function(t) predict(fit, t)$estimate,
      density = function(t) {
        density <- saddle_approx(fit, t, normalize = TRUE)$density
        replace(density, is.na(density), 0)
      }
    )
  }
  study <- withr::with_seed(
    1,
    surv_study("model1", 30, 5, estimators = list("daniels", own = published))
  )
  expect_equal(study$density.mise[1], study$density.mise[2], tolerance = 1e-6)
  expect_equal(study$survival.mise[1], study$survival.mise[2], tolerance = 1e-6)
})

test_that("the mean curves give the bias and the variance, and are drawn", {
  study <- withr::with_seed(1, surv_study("model2", c(20, 40), 10))
  curves <- attr(study, "curves")
  own <- subset(curves, n == 20 & estimator == "km" & type == "survival")
  expect_equal(own$truth, pweibull(own$time, 3, 10, lower.tail = FALSE))
  expect_equal(mean((own$mean - own$truth)^2), study$survival.bias2[1])
  expect_equal(mean(own$sd^2) * 9 / 10, study$survival.variance[1])

  text <- drawn_text(plot(study[study$n == 40, ], "mean.density"))$text
  expect_true(all(c("model2, n = 40", "truth", "adaptive") %in% text))
  expect_false(any(c("model2, n = 20", "km") %in% text))
  expect_refusal(plot(study[1, ], "mean.density"), "has a density")
  skip_if_not_installed("ggplot2")
  built <- ggplot2::ggplot_build(ggplot2::autoplot(study, "mean.survival"))
  expect_identical(nrow(built$layout$layout), 2L)
})
