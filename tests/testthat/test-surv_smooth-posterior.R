# Every verb reports one distribution over whole curves.

gbsg <- transform(survival::gbsg, time = rfstime / 365.25)
causes <- surv_smooth(
  surv_incidence(Surv(time, status) ~ group, real_causes$mgus2)
)
breast <- surv_smooth(Surv(time, status) ~ hormon, gbsg)

# Two groups of a random size, shape and precision.
random_fit <- function(seed) {
  withr::local_seed(seed)
  n <- sample(c(16, 60, 400, 3000), 1)
  data <- weibull_data(n, sample(c(0.6, 1, 3), 1), 10, sample(2:9, 1) / 100)
  data$time <- signif(data$time, sample(c(2, 8), 1))
  tail <- sample(c("auto", "auto", "level", "cure"), 1)
  floor <- if (seed %% 3 == 0) 0.02
  quietly(surv_smooth(
    Surv(time, status) ~ arm,
    transform(data, arm = 1:2),
    tail = tail,
    background = floor
  ))
}
fits <- c(
  list(
    breast,
    surv_smooth(Surv(time, status) ~ x, aml),
    surv_smooth(Surv(time, status) ~ sex, lung),
    surv_smooth(Surv(ceiling(time / 90), status) ~ sex, lung, rounding = "up"),
    causes
  ),
  lapply(1:9, random_fit)
)
types <- c("survival", "cdf", "cumhaz", "density", "hazard")
times_of <- function(fit) min(last_times(fit)) * c(0.05, 0.3, 0.9, 1.3, 4)

expect_near_draws <- function(table, draws) {
  limits <- apply(draws, 1, quantile, c(0.025, 0.975))
  width <- table$conf.high - table$conf.low
  gaps <- abs(limits - rbind(table$conf.low, table$conf.high))
  testthat::expect_true(all(t(gaps) <= 0.1 * width + 1e-12))
}

test_that("each limit is the quantile of the draws", {
  for (fit in fits) {
    times <- times_of(fit)
    for (type in types) {
      draws <- surv_draws(fit, times, type, n = 15000, seed = 1)
      by_row <- matrix(draws$value[order(draws$draw)], ncol = 15000)
      # Where almost nobody is left, only the cumulative hazard has a scale on
      # which this many draws can judge a limit.
      left <- predict(fit, times)$conf.high
      kept <- left > 0.05 | type %in% c("cumhaz", "hazard")
      if (has_causes(fit)) kept <- rep(times < 1000, length.out = nrow(by_row))
      expect_near_draws(predict(fit, times, type)[kept, ], by_row[kept, ])
    }
  }
})

test_that("means, medians and contrasts are those of the draws", {
  for (fit in fits[1:3]) {
    step <- min(last_times(fit)) / 100
    draws <- surv_draws(fit, step * (1:400 - 0.5), n = 2000, seed = 1)
    curves <- array(draws$value, c(400, 2000, 2))
    means <- t(step * colSums(curves))
    expect_near_draws(surv_rmst(fit, 400 * step), means)
    quartiles <- t(step * colSums(curves > 0.75))
    expect_near_draws(quantile(fit, 0.25), quartiles)
    expect_near_draws(
      surv_compare(fit, 400 * step, "rmst", "ratio"),
      rbind(means[2, ] / means[1, ])
    )
    expect_near_draws(
      surv_compare(fit, type = "quantile", probs = 0.25),
      diff(quartiles)
    )
  }
})

test_that("limits are continuous at the end of follow-up", {
  for (fit in fits) {
    one <- fit[1]
    ends <- c(last_times(one), one$parts[[1]]$span)
    for (type in types) {
      before <- predict(one, ends * (1 - 1e-9), type)
      after <- predict(one, ends * (1 + 1e-9), type)
      # A cure or a background makes the hazard itself jump.
      kept <- abs(after$estimate - before$estimate) <= 1e-6 * before$estimate &
        (is.null(fit[["background"]]) | !type %in% c("hazard", "density"))
      limits <- c("conf.low", "conf.high")
      gaps <- abs(after[limits] - before[limits])[kept, ]
      expect_true(all(gaps <= 0.01 * with(before, conf.high - conf.low)[kept]))
    }
  }
})

test_that("limits of survival never rise, nor do an incidence's fall", {
  for (fit in fits) {
    times <- max(last_times(fit)) * c(seq(0, 1.5, 0.003), 2:40)
    for (band in c("pointwise", "simultaneous")) {
      found <- predict(fit, times, "cdf", band = band)
      limits <- matrix(c(found$conf.low, found$conf.high), length(times))
      expect_gte(min(diff(limits)), -1e-12)
      found <- predict(fit, times, "survival", band = band)
      limits <- matrix(c(found$conf.low, found$conf.high), length(times))
      expect_lte(max(diff(limits)), 1e-12)
    }
  }
})

test_that("a contrast's limits lie within what its groups' limits allow", {
  expect_within <- function(found, own, combine) {
    groups <- split(own, ~strata)
    least <- combine(groups[[2]]$conf.low, groups[[1]]$conf.high)
    most <- combine(groups[[2]]$conf.high, groups[[1]]$conf.low)
    expect_false(any(found$conf.low < least - 1e-9 * abs(least), na.rm = TRUE))
    expect_false(any(found$conf.high > most + 1e-9 * abs(most), na.rm = TRUE))
    expect_false(anyNA(found$conf.low[1]))
  }
  for (fit in fits) {
    times <- times_of(fit)
    for (contrast in c("difference", "ratio")) {
      combine <- if (contrast == "ratio") `/` else `-`
      for (type in types) {
        found <- surv_compare(fit, times, type, contrast, joint = FALSE)
        expect_within(found, predict(fit, times, type), combine)
      }
      found <- quietly(surv_compare(fit, times, "rmst", contrast))
      expect_within(found, quietly(surv_rmst(fit, times)), combine)
    }
  }
  medians <- surv_compare(breast, type = "quantile")
  expect_within(medians, median(breast), `-`)
  expect_gt(medians$conf.low, -1)
})

test_that("no result depends on R's seed, or moves it", {
  results <- function(seed) {
    withr::local_seed(seed)
    state <- .Random.seed
    fit <- update(breast)
    found <- list(
      predict(fit, 1:9, band = "simultaneous"),
      surv_rmst(fit, 20),
      surv_compare(fit, type = "quantile"),
      predict(causes, 120)
    )
    expect_identical(.Random.seed, state)
    found
  }
  expect_identical(results(1), results(2))
})

test_that("the causes of one draw add up to 1 with its event-free survival", {
  times <- c(60, 600)
  draws <- surv_draws(causes, times, n = 20, seed = 1)
  expect_named(draws, c("strata", "cause", "draw", "time", "value"))
  free <- surv_draws(causes, times, "survival", n = 20, seed = 1)
  total <- tapply(draws$value, draws[c("time", "draw", "strata")], sum)
  expect_close(total + free$value, 1, 1e-9)
})

test_that("`joint` picks the hazard ratio, and the printout says which", {
  own <- predict(breast, 2, "hazard")$estimate
  apart <- surv_compare(breast, 2, "hazard", "ratio", joint = FALSE)
  expect_close(apart$estimate, own[2] / own[1])
  expect_output(print(apart), "own hazard curves")
  together <- surv_compare(breast, 2, "hazard", "ratio")
  expect_lt(together$std.error, apart$std.error)
  expect_output(print(together), "joint")
  expect_refusal(surv_compare(breast, 2, joint = NA), "`joint`")
})

test_that("the band around the hazard is smooth on real data", {
  for (response in list(
    with(subset(lung, sex == 1), Surv(time, status)),
    with(stanford2, Surv(time, status)),
    with(aml, Surv(time, status)),
    with(gbsg, Surv(time, status)),
    with(survival::flchain, Surv(futime, death))
  )) {
    ends <- quantile(response[response[, 2] == 1, 1], c(0.1, 0.9))
    times <- seq(ends[1], ends[2], length.out = 200)
    hazard <- predict(surv_smooth(response), times, "hazard")
    height <- log(hazard$conf.high / hazard$estimate)
    expect_lt(sum(abs(diff(height))), 2 * mean(height))
  }
})
