formula <- Surv(time, status) ~ 1
families <- c("clayton", "frank", "gumbel")

# Rivest and Wells's sum, with a generator typed from the textbook.
slow_copula <- function(data, weights, family, kendall, times) {
  gap <- function(x) {
    debye <- integrate(function(t) t / expm1(t), 0, x, rel.tol = 1e-12)$value
    1 - 4 * (1 - debye / x) / x - kendall
  }
  theta <- switch(
    family,
    clayton = 2 * kendall / (1 - kendall),
    gumbel = 1 / (1 - kendall),
    frank = uniroot(gap, sign(kendall) * c(0.01, 50), tol = 1e-13)$root
  )
  generator <- switch(
    family,
    clayton = function(u) (u^-theta - 1) / theta,
    frank = function(u) -log(expm1(-theta * u) / expm1(-theta)),
    gumbel = function(u) (-log(u))^theta
  )
  inverse <- switch(
    family,
    clayton = function(f) pmax(1 + theta * f, 0)^(-1 / theta),
    frank = function(f) -log1p(exp(-f) * expm1(-theta)) / theta,
    gumbel = function(f) exp(-f^(1 / theta))
  )
  falls <- sort(unique(data$time[data$status == 1]))
  gains <- vapply(falls, FUN.VALUE = 0, function(fall) {
    at_risk <- data$time >= fall
    left <- at_risk & !(data$time == fall & data$status == 1)
    shares <- c(sum(weights[at_risk]), sum(weights[left])) / sum(weights)
    diff(generator(shares))
  })
  inverse(c(0, cumsum(gains))[findInterval(times, falls) + 1])
}

test_that("ovarian gives the reference values", {
  fit <- surv_copula(Surv(futime, fustat) ~ 1, survival::ovarian, kendall = 0.5)
  expected <- c(0.7307692, 0.4370518)
  expect_close(predict(fit, c(400, 700))$estimate, expected, 1e-7)
  expect_output(print(fit), "Clayton copula")
})

test_that("independence gives Kaplan-Meier, in every verb", {
  formula <- Surv(time, status) ~ g
  for (seed in 1:30) {
    data <- with_marks(random_data(seed), seed)
    family <- families[1 + seed %/% 3 %% 3]
    ours <- surv_copula(formula, data, w, kendall = 0, family = family)
    steps <- surv_km(formula, data, w)
    alive <- tidy(steps)$estimate > 0
    expect_equal(tidy(ours)[alive, 1:7], tidy(steps)[alive, 1:7])
    expect_equal(quantile(ours)$estimate, quantile(steps)$estimate)
    expect_equal(quietly(surv_rmst(ours, 3)), quietly(surv_rmst(steps, 3)))
  }
})

test_that("estimates and errors are those of a slow version", {
  data <- transform(aml, w = 1 + seq_along(time) %% 4 / 3)
  times <- c(9, 23, 30, 44)
  for (family in families) {
    for (kendall in c(if (family != "gumbel") -0.2, 0.2, 0.7)) {
      slow <- function(w, at) slow_copula(data, w, family, kendall, at)
      fit <- surv_copula(formula, data, w, kendall = kendall, family = family)
      statistic <- function(w) {
        weekly <- slow(w, 0:39)
        later <- slow(w, times[-1]) / slow(w, 13)
        c(slow(w, times), later, sum(weekly), sum(weekly[14:40]) / weekly[14])
      }
      ours <- rbind(
        predict(fit, times)[3:4],
        predict(fit, times[-1], given = 13)[3:4],
        surv_rmst(fit, 40)[3:4],
        surv_rmst(fit, 40, given = 13)[3:4]
      )
      expect_close(ours$estimate, statistic(data$w), 1e-8)
      expect_close(ours$std.error, nudged_errors(statistic, data$w), 1e-6)
    }
  }
})

test_that("survival falls with the dependence, and stays within its bounds", {
  kendall <- c(-0.99, -0.5, 0, 0.5, 0.99, 1 - 1e-9)
  for (seed in 1:20) {
    data <- with_marks(random_data(seed), seed)
    for (family in families) {
      curves <- lapply(kendall[family != "gumbel" | kendall >= 0], function(k) {
        tidy(surv_copula(formula, data, w, kendall = k, family = family))
      })
      expect_true(all(vapply(curves, is_valid_prediction, NA, "survival")))
      last <- curves[[length(curves)]]
      least <- (last$n.risk - last$n.event) / sum(data$w)
      expect_true(all(last$estimate >= least - 1e-9))
      if (family == "clayton") {
        estimates <- do.call(cbind, lapply(curves, `[[`, "estimate"))
        expect_lte(max(diff(t(estimates))), 1e-9)
      }
    }
  }
})

test_that("the true dependence recovers the truth, as steps and smoothed", {
  withr::local_seed(1)
  # A shared gamma frailty gives Clayton's copula: here theta is 2.
  frailty <- rgamma(4000, 1 / 2)
  latent <- replicate(2, log1p(rexp(4000) / frailty) / 2)
  y <- Surv(pmin(latent[, 1], latent[, 2]), latent[, 1] < latent[, 2])
  fit <- surv_copula(y, kendall = 0.5)
  for (table in lapply(list(fit, surv_smooth(fit)), predict, c(0.5, 1, 2))) {
    expect_lt(max(abs(table$estimate - exp(-table$time)) / table$std.error), 3)
  }
  expect_gt(predict(surv_km(y), 2)$conf.low, exp(-2) + 0.1)
})

test_that("each group may have its own dependence, and a fit may be refitted", {
  formula <- Surv(time, status) ~ sex
  both <- surv_copula(formula, lung, kendall = c("2" = 0.6, "1" = 0.1))
  women <- surv_copula(surv_km(formula, lung), kendall = 0.6)
  expect_equal(tidy(both[2]), tidy(women[2]))
  expect_equal(tidy(surv_copula(both, kendall = 0.6)), tidy(women))
  expect_identical(glance(both)$kendall, c(0.1, 0.6))
})

test_that("what the estimator cannot take is refused", {
  refused <- function(pattern, ...) {
    expect_refusal(surv_copula(formula, aml, ...), pattern)
  }
  refused("cannot be estimated")
  refused("above -1 and below 1", kendall = 1)
  refused("by name", kendall = c(0.1, 0.2))
  refused("no negative", kendall = -0.1, family = "gumbel")
  refused("family", kendall = 0, family = "normal")
  late <- Surv(time / 2, time, status) ~ 1
  expect_refusal(surv_copula(late, aml, kendall = 0), "whole cohort")
  later <- surv_km(formula, aml, start.time = 10)
  expect_refusal(surv_copula(later, kendall = 0), "`given`")
  marked <- surv_slud(formula, aml, rho = 2, informative = time > 20)
  expect_refusal(surv_copula(marked, kendall = 0), "all of them")
})

test_that("the errors hold under the strongest dependence", {
  for (family in families) {
    fit <- surv_copula(formula, lung, kendall = 0.9999, family = family)
    table <- predict(fit, c(20, 100))
    binomial <- sqrt(table$estimate * (1 - table$estimate) / 228)
    expect_relative(table$std.error, binomial, 0.01)
  }
})
