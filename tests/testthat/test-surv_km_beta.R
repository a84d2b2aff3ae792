beta_km <- function(...) {
  eval.parent(as.call(c(
    quote(surv_km),
    match.call(expand.dots = FALSE)$...,
    conf.type = "beta"
  )))
}
limits_of <- function(table) cbind(table$conf.low, table$conf.high)

# P(X > x) for a sum of exponential variables, by uniformisation: each tick of a
# fast Poisson clock moves a chain on with the chance rate / fastest.
exceeding <- function(rates, x) {
  if (length(rates) == 0 || any(rates == 0)) {
    return(as.double(length(rates) > 0))
  }
  moves <- rates / max(rates)
  ticks <- 0:qpois(1e-12, max(rates) * x, lower.tail = FALSE)
  state <- c(1, 0 * rates[-1])
  left <- vapply(ticks, FUN.VALUE = 0, function(tick) {
    before <- state
    state <<- state * (1 - moves) + c(0, utils::head(state * moves, -1))
    sum(before)
  })
  sum(left * dpois(ticks, max(rates) * x))
}

exact_limits <- function(data, time, mid = FALSE) {
  falls <- unique(data$time[data$status == 1 & data$time <= time])
  rates <- unlist(lapply(falls, function(fall) {
    at_risk <- sum(data$w[data$start < fall & data$time >= fall])
    at_risk + 1 - seq_len(sum(data$w[data$time == fall & data$status == 1]))
  }))
  after <- sum(data$w[data$start <= time & data$time > time])
  solve <- function(chance, level) {
    gap <- function(s) {
      chance * exceeding(c(rates, after), -log(s)) +
        (1 - chance) * exceeding(rates, -log(s)) - level
    }
    ends <- c(1e-5, 1 - 1e-9)
    if (gap(ends[1]) > 0 || gap(ends[2]) < 0) {
      return(as.double(gap(ends[2]) < 0))
    }
    uniroot(gap, ends, tol = 1e-6)$root
  }
  c(solve(if (mid) 0.5 else 1, 0.025), solve(if (mid) 0.5 else 0, 0.975))
}

# Two groups of these sizes, with so many events by time 1.5 and no censoring.
two_by_two <- function(events, sizes, ...) {
  data <- data.frame(time = 1:2, status = 1:0, arm = c(1, 1, 2, 2))
  counts <- c(rbind(events, sizes - events))
  surv_km(Surv(time, status) ~ arm, data, weights = counts, ...)
}

test_that("with no censoring the limits are Clopper and Pearson's", {
  for (n in c(1:30, 50, 129, 300, 1000)) {
    for (tail in c(0.1, 0.025, 0.0005)) {
      fit <- beta_km(Surv(seq_len(n)), conf.int = 1 - 2 * tail)
      alive <- n:0
      exact <- c(qbeta(tail, alive, 1:(n + 1)), qbeta(1 - tail, alive + 1, 0:n))
      expect_close(limits_of(predict(fit, 0:n + 0.5)), exact, 0.001)
    }
  }
  counted <- beta_km(Surv(1:3, c(1, 1, 0)), weights = c(3, 2e9, 1e9))
  alive <- c(3e9, 1e9)
  exact <- qbeta(0.025, alive, 3e9 + 4 - alive)
  expect_close(predict(counted, 1:2)$conf.low, exact, 1e-7)
})

test_that("aml has its tabulated limits", {
  fit <- beta_km(Surv(time, status) ~ x, aml)[1]
  exact <- c(0.7151, 0.3615, 0.0849, 0.0046, 1, 0.9374, 0.7272, 0.6045)
  expect_close(limits_of(predict(fit, c(5, 20, 40, 100))), exact, 3e-4)
})

test_that("so do ties, frequencies, censoring and delayed entry", {
  for (seed in 1:24) {
    data <- utils::head(with_marks(random_data(seed), 3 * seed), 60)
    data$w <- if (seed %% 2 == 0) data$whole else 1
    data$start <- if (seed %% 3 == 0) pmax(data$start, 0) else 0
    mid <- seed %% 4 == 0
    fit <- quietly(surv_km(
      Surv(start, time, status) ~ 1,
      data,
      w,
      conf.type = if (mid) "beta-mid" else "beta"
    ))
    times <- c(0.1, quantile(data$time, c(0.1, 0.6, 1), type = 1), 2.05)
    exact <- t(vapply(times, exact_limits, c(0, 0), data = data, mid = mid))
    expect_close(limits_of(predict(fit, times, extend = TRUE)), exact, 0.001)
    expect_close(limits_of(predict(fit, fit$time)), limits_of(tidy(fit)))
  }
})

test_that("limits never rise, and the mid-p ones lie inside the others", {
  withr::local_seed(1)
  for (censoring in c(0.01, 0.2, 30)) {
    data <- weibull_data(3000, censoring = censoring)
    data$status[1:3] <- 1
    outer <- tidy(beta_km(Surv(time, status) ~ 1, data))
    inner <- tidy(surv_km(Surv(time, status) ~ 1, data, conf.type = "beta-mid"))
    expect_lte(max(diff(limits_of(outer)), diff(limits_of(inner))), 1e-9)
    expect_true(all(outer$conf.low <= inner$conf.low + 1e-9))
    expect_true(all(outer$conf.high >= inner$conf.high - 1e-9))
    expect_true(is_valid_prediction(inner, "survival"))
  }
})

test_that("every verb has the same limits", {
  fit <- beta_km(Surv(time, status) ~ x, aml)
  table <- predict(fit, c(2, 30))
  risk <- predict(fit, c(2, 30), "cdf")
  expect_close(limits_of(risk), 1 - limits_of(table)[, 2:1])
  cumhaz <- predict(fit, c(2, 30), "cumhaz")
  expect_close(limits_of(cumhaz), -log(limits_of(table)[, 2:1]))
  expect_close(summary(fit, c(2, 30))$lower, table$conf.low)
  expect_close(as_survfit(fit)$lower, tidy(fit)$conf.low)
  expect_close(predict(fit, -1)$conf.low, 1)
  expect_output(print(fit), "beta-product")

  curve <- scene_of(fit)$curve
  expect_close(curve$conf.low[!duplicated(curve$group)], 0.025^(1 / 11:12))

  later <- update(fit, subset = time > 12)
  times <- c(12.5, 30)
  expect_equal(predict(fit, times, given = 12), predict(later, times))
})

test_that("a quantile's limits are where the curve's limits cross its level", {
  # For 20 uncensored times, the median lies between the 6th and the 15th.
  fit <- beta_km(Surv(1:20))
  expect_close(limits_of(median(fit)), c(6, 15))
  expect_close(limits_of(glance(fit)), c(6, 15))
  expect_close(limits_of(median(beta_km(Surv(1:5)))), c(0, NA))
  expect_close(limits_of(median(beta_km(Surv(1:9, rep(0, 9))))), c(4, NA))
})

test_that("sampling weights and clusters are refused", {
  formula <- Surv(time, status) ~ 1
  expect_refusal(beta_km(formula, lung, age / 7), "sampling weights")
  expect_refusal(beta_km(formula, lung, age / 7, robust = FALSE), "sampling")
  expect_refusal(beta_km(formula, lung, cluster = inst), "clusters")
  expect_refusal(surv_incidence(formula, aml, conf.type = "beta"), "conf.type")
})

test_that("with no censoring a melded p-value is Fisher's", {
  withr::local_seed(1)
  for (run in 1:200) {
    n <- sample(c(1, 2, 5, 20, 200, 1000), 2, TRUE)
    x <- rbinom(2, n, runif(2)^2)
    tails <- phyper(x, n, rev(n), sum(x))
    table <- surv_compare(two_by_two(x, n, conf.type = "beta"), 1.5)
    expect_relative(table$p.value, min(2 * tails, 1), 0.05)
  }
  fit <- two_by_two(c(0, 4), c(20, 20), conf.type = "beta")
  expect_silent(table <- surv_compare(fit, 1.5))
  expect_close(unlist(table[c(4, 6:8)]), c(-0.2, -0.437, 0.033, 0.106), 0.001)
  expect_output(print(table), "melded")
})

test_that("melded limits are quantiles of the contrast of two beta variables", {
  withr::local_seed(2)
  contrasts <- list(difference = `-`, ratio = `/`)
  outcomes <- list(survival = identity, cdf = function(s) 1 - s)
  for (run in 1:12) {
    n <- sample(c(4, 15, 300), 2, TRUE)
    x <- rbinom(2, n, runif(2))
    mid <- run %% 3 == 0
    fit <- two_by_two(x, n, conf.type = if (mid) "beta-mid" else "beta")
    # A group's lower confidence distribution, or with `more = 0` its upper.
    draw <- function(g, more) {
      more <- if (mid) rbinom(1e5, 1, 0.5) else more
      rbeta(1e5, n[g] - x[g] + 1 - more, x[g] + more)
    }
    pairs <- list(list(draw(2, 1), draw(1, 0)), list(draw(2, 0), draw(1, 1)))
    for (type in names(outcomes)) {
      for (contrast in names(contrasts)) {
        ours <- limits_of(surv_compare(fit, 1.5, type, contrast))
        drawn <- lapply(if (type == "cdf") rev(pairs) else pairs, function(s) {
          do.call(contrasts[[contrast]], lapply(s, outcomes[[type]]))
        })
        beyond <- c(mean(drawn[[1]] < ours[1]), mean(drawn[[2]] > ours[2]))
        inside <- !is.na(beyond) & !ours %in% c(-1, 0, 1, Inf)
        expect_lt(max(abs(beyond - 0.025)[inside], 0), 0.002)
      }
    }
  }
})

test_that("melded limits exist at every time, and agree with the p-value", {
  for (seed in 1:20) {
    data <- rbind(random_data(seed), random_data(seed + 100))
    data$arm <- seq_len(nrow(data)) %% 2
    type <- c("beta", "beta-mid")[1 + seed %% 2]
    fit <- surv_km(Surv(time, status) ~ arm, data, conf.type = type)
    times <- c(0, quantile(data$time, c(0.1, 0.5, 0.9), type = 1), 1e3)
    for (type in step_types) {
      for (contrast in c("difference", "ratio")) {
        table <- surv_compare(fit, times, type, contrast, extend = TRUE)
        expect_true(all(table$conf.low <= table$conf.high, table$p.value <= 1))
        none <- as.double(contrast == "ratio")
        excluded <- table$conf.low > none | table$conf.high < none
        clear <- abs(table$p.value - 0.05) > 0.003
        expect_identical(excluded[clear], table$p.value[clear] < 0.05)
      }
    }
  }
  fit <- beta_km(Surv(time, status) ~ x, aml)
  expect_true(is.na(surv_compare(fit, 200)$p.value))
  expect_true(all(c(16, 28) %in% surv_compare(fit)$time))
})

test_that("the usual limits warn wherever a group has no variance", {
  fit <- two_by_two(c(0, 4), c(20, 20))
  expect_caution(surv_compare(fit, 1.5), "arm=1.*conf.type = \"beta\"")
  fit <- surv_km(Surv(time, status) ~ x, aml)
  expect_caution(surv_compare(fit, 8), "x=Maintained.*time 8")
  expect_caution(surv_compare(fit, 45), "x=Nonmaintained.*time 45")
  expect_caution(surv_compare(fit, 8.5, "rmst"), "no variance")
  expect_silent(surv_compare(fit, c(0, 20)))
  causes <- surv_incidence(Surv(time, status) ~ group, real_causes$transplant)
  expect_caution(surv_compare(causes, 20), "of cause .*withdraw")
  expect_silent(surv_compare(surv_km(Surv(time, status) ~ sex, lung)))
})

test_that("limits hold the estimate when late entries keep few at risk", {
  rows <- data.frame(entry = 0:11 - 0.5, exit = 0:11 + 1, status = 1, arm = "a")
  others <- data.frame(entry = 0, exit = 1:30, status = 0:1, arm = "b")
  rows <- rbind(rows, others)
  rows$entry <- pmax(rows$entry, 0)
  for (type in c("beta", "beta-mid")) {
    fit <- suppressWarnings(
      surv_km(Surv(entry, exit, status) ~ arm, rows, conf.type = type)
    )
    tables <- list(
      tidy(fit),
      predict(fit, 1:11),
      suppressWarnings(surv_compare(fit, 1:11, contrast = "ratio"))
    )
    for (table in tables) {
      expect_true(all(table$conf.low <= table$estimate))
      expect_true(all(table$conf.high >= table$estimate))
    }
  }
})
