steps <- surv_km(Surv(time, status) ~ rx, colon_deaths)
smooth <- surv_smooth(steps)

compared_scene <- function(comparison, ...) {
  comparison_scene(comparison, list2env(list(...)))
}

test_that("a ratio has a log axis and a line at 1, and a difference one at 0", {
  ratio <- surv_compare(smooth, type = "hazard", contrast = "ratio")
  scene <- compared_scene(ratio)
  expect_true(scene$y$log)
  expect_identical(scene$reference, 1)
  expect_close(scene$curve$estimate, ratio$estimate)
  expect_false(compared_scene(ratio, log = FALSE)$y$log)
  for (page in both_pages(ratio)) {
    expect_true(all(c("Hazard ratio", "rx=Lev vs rx=Obs") %in% page$text))
  }

  scene <- compared_scene(quietly(surv_compare(steps)))
  expect_false(scene$y$log)
  expect_identical(scene$reference, 0)
  own <- scene$curve[scene$curve$group == 2, ]
  times <- c(100.5, 1000.5, 2000.5)
  expect_close(
    approx(own$time, own$estimate, times, ties = "ordered")$y,
    quietly(surv_compare(steps, times))$estimate[4:6]
  )
})

test_that("chosen times and probabilities are points with whole bars", {
  chosen <- surv_compare(smooth, c(365, 1826, 5000), "rmst")
  scene <- compared_scene(chosen, xscale = c(years = 365))
  expect_identical(nrow(scene$parts$line), 0L)
  expect_close(scene$bars$conf.low, chosen$conf.low / 365)
  expect_close(rowMeans(matrix(scene$bars$time, 3)), chosen$time[1:3])
  expect_close(scene$y$limits, range(chosen$conf.low, chosen$conf.high) / 365)
  expect_identical(scene$y$title, "Difference in restricted mean (years)")
  rates <- surv_compare(smooth, 365, "hazard")
  scene <- compared_scene(rates, xscale = 365)
  expect_close(scene$bars$estimate, 365 * rates$estimate)
  quartile <- surv_compare(steps, type = "quantile", probs = 0.25)
  for (page in both_pages(quartile[2, ])) {
    expect_true(all(c("0.25", "rx=Lev+5FU vs rx=Obs") %in% page$text))
  }
})

test_that("missing, zero and infinite values are drawn without complaint", {
  small <- surv_km(Surv(time, status) ~ x, aml)
  causes <- surv_incidence(Surv(time, status) ~ group, real_causes$transplant)
  for (fit in list(small, causes)) {
    for (contrast in c("difference", "ratio")) {
      for (times in list(NULL, c(0, 6, 20, 45, 100, Inf))) {
        comparison <- quietly(surv_compare(fit, times, "cdf", contrast))
        expect_no_warning(both_pages(comparison))
      }
    }
  }
  comparison <- quietly(surv_compare(causes))
  plot <- ggplot2::autoplot(comparison) + ggplot2::facet_wrap(~cause)
  expect_true(all(causes$causes %in% drawn_text(plot)$text))
})

test_that("what cannot be drawn is refused", {
  comparison <- surv_compare(steps, 365)
  expect_refusal(plot(comparison, log = "y"), "negative")
  expect_refusal(plot(comparison[1:3]), "lost columns")
  expect_refusal(plot(comparison[0, ]), "no finite estimate")
  expect_refusal(plot(surv_compare(steps, 1e5)), "no finite estimate")
  expect_refusal(plot(comparison, risk.table = TRUE), "risk.table")
})

test_that("many times make a curve, and `xmax` carries a smooth one on", {
  smooth <- surv_smooth(Surv(time, status) ~ rx, colon_deaths)
  expect_null(compared_scene(surv_compare(smooth, 1:30 * 100))$bars)
  comparison <- surv_compare(smooth, contrast = "ratio", reference = "Lev")
  one <- comparison[comparison$strata == "rx=Lev+5FU", ]
  scene <- comparison_scene(one, list2env(list(xmax = 9000)))
  last <- scene$curve[nrow(scene$curve), ]
  far <- surv_compare(smooth, 9000, contrast = "ratio", reference = "Lev")[2, ]
  expect_close(unlist(last[value_columns]), unlist(far[value_columns]))
  expect_true(last$extrapolated)
  expect_identical(scene$style$col, scene_of(smooth)$style$col[3])
})

test_that("default axes hold a ratio's band, and the start of a log hazard", {
  smooth <- surv_smooth(Surv(time, status) ~ sex, lung)
  ratio <- surv_compare(smooth, type = "hazard", contrast = "ratio")
  limits <- compared_scene(ratio)$y$limits
  expect_close(limits, range(ratio$conf.low, ratio$conf.high))
  rising <- surv_smooth(Surv(rfstime, status) ~ 1, survival::gbsg)
  limits <- scene_of(rising, type = "hazard", log = "y")$y$limits
  expect_lt(limits[1], predict(rising, 30, "hazard")$estimate)
})
