approx_scene_of <- function(table, ...) {
  approx_scene(table, plot_options(list2env(list(...))))
}

maintained <- surv_km(Surv(time, status) ~ 1, aml, subset = x == "Maintained")

test_that("the curves are the published ones, with limits", {
  table <- saddle_approx(maintained, 1:100, normalize = TRUE, se = TRUE)
  known <- table[!is.na(table$density), ]
  curve <- approx_scene_of(table, type = "density", ylim = c(0, 100))$curve
  expect_equal(curve$time, 10:100)
  expect_equal(curve$estimate, known$density)
  reach <- qnorm(0.975) * known$density.se / known$density
  expect_equal(curve$conf.low, known$density * exp(-reach))

  scene <- approx_scene_of(saddle_approx(maintained, 1:100), type = "survival")
  s <- known$survival
  reach <- qnorm(0.975) * known$survival.se / (s * -log(s))
  expect_equal(scene$curve$estimate, s)
  expect_equal(scene$curve$conf.high, s^exp(-reach))
  expect_equal(min(scene$beneath$estimate), predict(maintained, 100)$estimate)
})

test_that("tilted masses have the time as their mean, and K'' as variance", {
  arm <- surv_km(Surv(time, status) ~ 1, aml, subset = x != "Maintained")
  table <- saddle_approx(arm, 12)
  scene <- approx_scene_of(table, type = "density", xlim = c(-50, 100))
  masses <- split(scene$bars$estimate, scene$bars$group)
  times <- unique(scene$bars$time)
  expect_equal(1 - cumsum(masses[[1]]), predict(arm, times)$estimate)
  tilted <- masses[[1]] * exp(table$saddlepoint * times)
  expect_equal(masses[[2]], tilted / sum(tilted))
  expect_equal(sum(masses[[2]] * times), 12)
  shape <- dnorm(scene$curve$time, 12, sqrt(sum(masses[[2]] * (times - 12)^2)))
  expect_equal(
    scene$curve$estimate / max(scene$curve$estimate),
    shape / max(shape)
  )
})

test_that("a tail and pooled masses keep the total and the mean", {
  for (data in list(subset(aml, x == "Maintained"), survival::stanford2)) {
    time <- max(data$time) / 2
    table <- saddle_approx(surv_km(Surv(time, status) ~ 1, data), time)
    bars <- approx_scene_of(table, type = "density", xlim = c(0, 1e5))$bars
    expect_equal(c(rowsum(bars$estimate, bars$group)), c(1, 1))
    expect_identical(sum(bars$extrapolated), 2L)
    mean <- with(bars[bars$group == 2, ], sum(time * estimate))
    expect_relative(mean, time, 0.01)
  }
})

test_that("a tilted gamma is a gamma", {
  table <- saddle_approx(saddle_dist("gamma", 3), 6)
  curve <- approx_scene_of(table, type = "density")$curve
  inner <- curve[curve$time > 0.1 & curve$time < 10, ]
  expected <- with(
    inner,
    cbind(
      dgamma(time, 3),
      dgamma(time, 3, 1 / 2),
      dnorm(time, 6, sqrt(12))
    )[cbind(seq_along(time), group)]
  )
  expect_equal(inner$estimate, expected, tolerance = 1e-6)
})

test_that("groups get panels, and rows can be picked", {
  table <- saddle_approx(surv_km(Surv(time, status) ~ x, aml), c(20, 30))
  one <- subset(table, time == 20)
  text <- drawn_text(plot(one))$text
  expect_true(all(c("Maintained", "Nonmaintained", "Tilted to 20") %in% text))
  expect_true("s = -0.0538" %in% text)
  expect_silent(drawn_text({
    plot(table, "survival")
    lines(table[3:4, ], "survival", col = "red")
  }))
  expect_identical(class(table[c("time", "density")]), "data.frame")
  skip_if_not_installed("ggplot2")
  built <- ggplot2::ggplot_build(ggplot2::autoplot(one))
  expect_identical(nrow(built$layout$layout), 2L)
})

test_that("what cannot be drawn is refused", {
  expect_refusal(plot(saddle_approx(maintained, 1:5)), "No saddlepoint")
  arms <- surv_km(Surv(time, status) ~ x, aml)
  expect_refusal(drawn_text(plot(saddle_approx(arms, 6))), "[Nn]o saddlepoint")
  table <- saddle_approx(maintained, 10:50)
  table$time <- table$time * 7
  expect_refusal(plot(table), "not those that")
  expect_refusal(plot(saddle_approx(maintained, 10:50), "hazard"), "type")
})

test_that("far tilts, endless times and logarithmic axes are drawn", {
  far <- saddle_approx(saddle_dist("normal"), 45)
  curve <- approx_scene_of(far, type = "density")$curve
  tilted <- curve[curve$group == 2, ]
  expect_equal(tilted$estimate, dnorm(tilted$time, 45), tolerance = 1e-4)
  expect_silent(drawn_text(plot(saddle_approx(maintained, c(20, 30, Inf)))))
  expect_silent(drawn_text(plot(saddle_approx(maintained, 20), log = "y")))
  expect_refusal(lines(saddle_approx(maintained, 20), "survival"), "One time")
})
