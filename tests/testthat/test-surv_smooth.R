methods <- c("adaptive", "saddlepoint")

test_that("away from its repairs, the saddlepoint curve is the formula", {
  for (case in reference_cases()) {
    kept <- switch(
      case$data[1],
      stanford2 = case$time >= 10,
      aml_maintained = case$time %in% c(15, 20, 80, 161, 300),
      aml_nonmaintained = case$time %in% c(10, 20, 30, 40)
    )
    fit <- quietly(reference_fit(case$data[1], case$scale[1]))
    expect_relative(
      predict(fit, case$time[kept])$estimate,
      case$survival[kept],
      1e-6
    )
  }
})

test_that("the five types describe one distribution, whatever else is asked", {
  times <- c(0.5, 7, 25, 40, 44.9, 100, 400)
  for (method in methods) {
    for (scale in c("identity", "log1p")) {
      fit <- surv_smooth(
        Surv(time, status) ~ x,
        aml,
        method = method,
        scale = scale
      )
      at <- function(type, when = times) predict(fit, when, type)$estimate
      expect_close(at("cdf"), 1 - at("survival"), 1e-14)
      expect_close(at("survival"), exp(-at("cumhaz")), 1e-14)
      expect_close(at("density"), at("hazard") * at("survival"), 1e-14)
      slope <- (at("cumhaz", times + 1e-5) - at("cumhaz", times - 1e-5)) / 2e-5
      expect_relative(slope, at("hazard"), 1e-5)
      alone <- vapply(times, function(time) at("survival", time), c(0, 0))
      expect_identical(c(t(alone)), at("survival"))
      expect_close(at("survival", c(0, Inf)), c(1, 0, 1, 0), 1e-6)
    }
  }
})

test_that("quantiles and restricted means are those of the curve", {
  for (method in methods) {
    fit <- surv_smooth(Surv(time, status) ~ 1, lung, method = method)
    found <- quantile(fit, c(0.2, 0.5, 0.9))
    expect_close(predict(fit, found$estimate)$estimate, c(0.8, 0.5, 0.1))
    expect_close(predict(fit, found$conf.low)$conf.low, c(0.8, 0.5, 0.1))
    expect_close(predict(fit, found$conf.high)$conf.high, c(0.8, 0.5, 0.1))
    area <- integrate(
      function(t) predict(fit, t)$estimate,
      0,
      600,
      rel.tol = 1e-9
    )
    expect_close(surv_rmst(fit, 600)$estimate, area$value, 1e-7)
    steps <- surv_rmst(surv_km(Surv(time, status) ~ 1, lung), 600)
    expect_relative(surv_rmst(fit, 600)$std.error, steps$std.error, 0.12)
  }
})

test_that("the fit uses no random numbers and no unit of time", {
  withr::local_seed(1)
  state <- .Random.seed
  fit <- surv_smooth(Surv(time, status) ~ 1, stanford2)
  surv_smooth(Surv(time, time + 30, type = "interval2") ~ 1, stanford2)
  expect_identical(.Random.seed, state)
  for (unit in c(1e-9, 1e12)) {
    scaled <- surv_smooth(Surv(time * unit, status) ~ 1, stanford2)
    expect_close(
      numbers(scaled, c(3, 300, 5000) * unit),
      numbers(fit, c(3, 300, 5000)),
      1e-8
    )
  }
})

test_that("the adaptive curve beats Kaplan-Meier, with honest intervals", {
  skip_on_cran()
  withr::local_seed(2)
  study <- surv_study(
    n = c(10, 50, 1000),
    runs = 1000,
    estimators = c("km", "adaptive")
  )
  ours <- study[study$estimator == "adaptive", ]
  expect_lt(exp(mean(log(ours$survival.ratio))), 0.8)
  expect_lt(max(ours$survival.ratio), 1)
  judged <- study[study$n >= 50, ]
  mine <- judged$estimator == "adaptive"
  quartiles <- function(name) as.matrix(judged[paste0(name, c(25, 50, 75))])
  # The least is 0.89, at the bathtub's median with n = 50, where smoothing
  # lowers survival by 0.04. Every other coverage is held to 0.93.
  expect_gte(min(quartiles("cover")[mine, ]), 0.88)
  expect_lte(sum(quartiles("cover")[mine, ] < 0.93), 1)
  expect_gte(mean(quartiles("cover")[mine, ]), 0.95)
  expect_gte(min(quartiles("hazard")[mine, ]), 0.9)
  widths <- quartiles("width")[mine, ] / quartiles("width")[!mine, ]
  expect_lte(mean(widths), 1)
  # The limits allow for smoothing bias, so some are wider than Kaplan-Meier's.
  expect_lte(max(widths), 1.1)
})

test_that("the hazard has few turns on real data", {
  ovarian <- survival::ovarian
  responses <- list(
    with(aml, Surv(time, status)),
    with(stanford2, Surv(time, status)),
    with(lung, Surv(time, status)),
    with(ovarian, Surv(futime, fustat)),
    with(survival::flchain, Surv(futime, death))
  )
  for (response in responses) {
    hazard <- tidy(surv_smooth(response), type = "hazard")$estimate
    turns <- hazard[c(TRUE, diff(sign(diff(hazard))) != 0, TRUE)]
    # A rise or fall of under 2% cannot be seen.
    visible <- Filter(function(change) abs(change) > 0.02, diff(log(turns)))
    expect_lte(sum(diff(sign(visible)) != 0), 2)
  }
})

test_that("weights count as copies, or as a design whose scale is arbitrary", {
  copies <- rep_len(1:3, nrow(lung))
  for (method in methods) {
    fit <- function(...) {
      surv_smooth(Surv(time, status) ~ 1, ..., method = method)
    }
    expect_close(
      numbers(fit(lung, weights = copies)),
      numbers(fit(lung[rep(1:228, copies), ]))
    )
    expect_close(
      numbers(fit(lung, weights = copies / 7)),
      numbers(fit(lung, weights = copies * 100.1)),
      1e-7
    )
    expect_close(
      numbers(fit(lung, weights = rep(0.01, 228))),
      numbers(fit(lung)),
      1e-7
    )
  }
})

test_that("it recovers the truth under delayed entry, rounding and a plateau", {
  withr::local_seed(3)
  n <- 20000
  event <- rweibull(n, 1.5, 5)
  times <- c(2, 4, 7)
  expect_truth <- function(fit, survival) {
    expect_close(predict(fit, times)$estimate, survival, 0.015)
  }
  truth <- pweibull(times, 1.5, 5, lower.tail = FALSE)

  entry <- runif(n, 1, 4)
  seen <- data.frame(entry, event, status = 1)[event > entry, ]
  late <- surv_smooth(Surv(entry, event, status) ~ 1, seen)
  expect_truth(late, truth / pweibull(1, 1.5, 5, lower.tail = FALSE))
  expect_identical(predict(late, 0.9)$estimate, 1)

  rounded <- surv_smooth(Surv(pmax(round(event), 1)))
  expect_truth(rounded, truth)
  hazard <- predict(rounded, seq(2, 10, 0.1), "hazard")$estimate
  expect_relative(hazard, 0.3 * sqrt(seq(2, 10, 0.1) / 5), 0.05)

  cured <- runif(n) < 0.8
  plateau <- surv_smooth(Surv(ifelse(cured, 40, event), !cured))
  expect_truth(plateau, 0.8 + 0.2 * truth)
  expect_close(predict(plateau, 39)$estimate, mean(cured), 0.002)
  # A plateau goes on, and no rise in the hazard is assumed.
  expect_close(predict(plateau, 400)$estimate, mean(cured), 0.002)
  expect_identical(predict(plateau, Inf)$estimate, 0)
})

test_that("any step fit is smoothed by the same code", {
  formula <- Surv(time, status) ~ sex
  times <- c(50, 300, 700)
  for (method in methods) {
    expected <- numbers(surv_smooth(formula, lung, method = method), times)
    steps <- list(
      surv_km(formula, lung),
      survfit(formula, lung),
      surv_slud(formula, lung, rho = 1)
    )
    for (fit in steps) {
      expect_close(
        numbers(surv_smooth(fit, method = method), times),
        expected,
        1e-8
      )
    }
    weighted <- survfit(formula, lung, weights = age / 60)
    # The spline takes its covariance from the rows, which that object lacks.
    expect_close(
      numbers(surv_smooth(weighted, method = method), times),
      numbers(
        surv_smooth(formula, lung, weights = age / 60, method = method),
        times
      ),
      if (method == "adaptive") 0.005 else 1e-8
    )
  }
  dependent <- surv_slud(formula, lung, rho = 5)
  expect_close(
    predict(surv_smooth(dependent), times)$estimate,
    predict(dependent, times)$estimate,
    0.06
  )
  expect_refusal(surv_smooth(dependent, data = lung), "already fitted")
  expect_refusal(
    saddle_cgf(survfit(Surv(time, factor(status)) ~ 1, lung), 0),
    "has competing risks"
  )
})

test_that("interval-censored data are smoothed with intervals that cover", {
  skip_on_cran()
  withr::local_seed(4)
  times <- qweibull(c(0.25, 0.5, 0.75), 1.5)
  covered <- replicate(100, {
    fit <- surv_smooth(two_visits(rweibull(200, 1.5)))
    with(predict(fit, times), conf.low <= 3:1 / 4 & 3:1 / 4 <= conf.high)
  })
  expect_gt(mean(covered), 0.9)
  seen <- two_visits(rexp(50))
  expect_identical(
    predict(surv_smooth(surv_turnbull(seen, boot = 0)), 1),
    predict(surv_smooth(seen), 1)
  )
})

test_that("summary reports the correction, and only a real departure", {
  withr::local_seed(5)
  data <- weibull_data(3000, shape = 0.5)
  formula <- Surv(time, status) ~ 1
  expect_caution(
    published <- surv_smooth(formula, data, method = "saddlepoint"),
    "more than chance"
  )
  expect_silent(adaptive <- surv_smooth(formula, data))
  expect_output(print(summary(published)), "more\\s+than\\s+chance")
  expect_gt(summary(adaptive)$departure$p.value, 0.05)
  times <- seq(0, 100, 0.05)
  gap <- max(abs(
    predict(published, times)$estimate - predict(adaptive, times)$estimate
  ))
  expect_close(summary(adaptive)$departure$correction, gap, 0.002)
})

test_that("simulated times follow the curve and the seed", {
  for (method in methods) {
    fit <- surv_smooth(Surv(time, status) ~ x, aml, method = method)
    withr::local_seed(6)
    state <- .Random.seed
    drawn <- simulate(fit, 3000, seed = 7)
    expect_identical(.Random.seed, state)
    expect_identical(simulate(fit, 3000, seed = 7), drawn)
    for (k in 1:2) {
      cdf <- function(t) predict(fit[k], t, "cdf")$estimate
      expect_gt(
        ks.test(split(drawn$time, drawn$strata)[[k]], cdf)$p.value,
        0.01
      )
    }
  }
  expect_refusal(simulate(surv_km(Surv(1:3))), "surv_smooth")
})

test_that("heavy ties at uneven spacing stay with the steps", {
  times <- c(100, 365)
  steps <- predict(surv_km(Surv(time, status) ~ 1, lung), times)$estimate
  for (weight in c(10, 100, 1e4)) {
    fit <- quietly(surv_smooth(Surv(time, status), lung, rep(weight, 228)))
    expect_close(predict(fit, times)$estimate, steps, 0.015)
  }
  # Between two coarse times the curve and its error are the binomial ones.
  time <- rep(1:6, c(100, 3000, 1000, 2000, 500, 6000))
  between <- predict(surv_smooth(Surv(time, time < 6)), 1:5 + 0.5)
  share <- 1 - ecdf(time)(1:5)
  expect_close(between$estimate, share, 0.002)
  expect_relative(between$std.error, sqrt(share * (1 - share) / 12600), 0.1)
})

test_that("an uneven schedule of visits gives back the true hazard", {
  for (visits in list(c(0, 6, 7, 8, 12, 24), c(0, 1, 2, 3, 6, 12, 24))) {
    counts <- round(2e4 * -diff(c(exp(-0.1 * visits), 0)))
    seen <- Surv(visits, c(visits[-1], NA), type = "interval2")
    fit <- surv_smooth(seen, weights = counts)
    expect_relative(predict(fit, c(1, 6, 12, 20), "hazard")$estimate, 0.1, 0.01)
  }
})

test_that("times rounded to zero do not distort the hazard after one unit", {
  time <- round(qexp(ppoints(2e4), 0.5))
  fit <- surv_smooth(Surv(time))
  expect_close(predict(fit, 0:2)$estimate, exp(-0.5 * c(0.5, 1, 2)), 0.003)
  expect_relative(predict(fit, 1:6, "hazard")$estimate, 0.5, 0.02)
})

test_that("late entrants add no time at risk before they enter", {
  withr::local_seed(8)
  entry <- rep(0:1, c(20, 500))
  runs <- replicate(200, {
    fit <- surv_smooth(Surv(entry, entry + rexp(520, 0.1), rep(1, 520)))
    unlist(predict(fit, 1)[c("estimate", "conf.low", "conf.high")])
  })
  expect_close(mean(runs[1, ]), exp(-0.1), 0.01)
  expect_gt(mean(runs[2, ] < exp(-0.1) & exp(-0.1) < runs[3, ]), 0.9)
})

test_that("a conditional curve starts at start.time, and a band never bulges", {
  steps <- surv_km(Surv(time, status) ~ sex, lung, start.time = 200)
  for (method in methods) {
    fit <- surv_smooth(steps, method = method)
    expect_close(predict(fit, c(100, 200))$estimate, 1, 1e-3)
  }
  coarse <- tidy(surv_smooth(Surv(ceiling(time / 365), status) ~ 1, lung))
  expect_lt(max(diff(coarse$conf.low), diff(coarse$conf.high)), 1e-3)
})

test_that("zero weights and survfit's mislabelled errors change nothing", {
  formula <- Surv(time, status) ~ 1
  expect_close(
    numbers(
      surv_smooth(surv_km(formula, aml, weights = 1 * (time < 100))),
      100
    ),
    numbers(surv_smooth(formula, aml, subset = time < 100), 100)
  )
  expected <- predict(surv_smooth(formula, lung, weights = age / 60), 700)
  for (steps in list(
    survfit(formula, lung, weights = age / 60, ctype = 2),
    survfit(formula, lung, weights = age / 60, stype = 2)
  )) {
    expect_relative(
      predict(surv_smooth(steps), 700)$std.error,
      expected$std.error,
      0.05
    )
  }
  for (stype in 1:2) {
    expect_equal(
      surv_smooth(survfit(formula, lung, stype = stype))$basis,
      c("Kaplan-Meier", "Nelson-Aalen")[stype]
    )
  }
  from_zero <- survfit(Surv(0 * time, time, status) ~ 1, lung)
  expect_close(
    numbers(surv_smooth(from_zero)),
    numbers(surv_smooth(formula, lung)),
    1e-8
  )
})

test_that("before the first events, a band holds a level hazard", {
  # Two events in 150, both late: they say nothing of the shape before them.
  males <- subset(survival::rats, sex == "m")
  fit <- surv_smooth(Surv(time, status) ~ 1, males)
  level <- sum(males$status) / sum(males$time)
  times <- c(1, 20, 40)
  expect_true(all(predict(fit, times)$conf.low < exp(-level * times)))
  expect_true(all(predict(fit, times, "hazard")$conf.high > level))
})

test_that("the limits of the saddlepoint curve never rise", {
  samples <- c(
    list(subset(aml, x == "Maintained")),
    withr::with_seed(1, lapply(rep(c(8, 25, 100), 6), weibull_data))
  )
  for (data in samples) {
    fit <- suppressWarnings(
      surv_smooth(Surv(time, status) ~ 1, data, method = "saddlepoint")
    )
    curve <- predict(fit, seq(0, 2 * max(data$time), length.out = 1000))
    expect_lte(max(diff(curve$conf.low), diff(curve$conf.high)), 1e-9)
    expect_true(is_valid_prediction(curve, "survival"))
    # A quantile's limit is where that band crosses.
    low <- quantile(fit, 0.5)$conf.low
    expect_close(predict(fit, low)$conf.low, 0.5, 1e-6)
  }
})
