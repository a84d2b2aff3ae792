km <- surv_km(Surv(time, status) ~ sex, lung)
smooth <- surv_smooth(Surv(time, status) ~ sex, lung)

test_that("`fun` transforms survfit's curve and its limits", {
  wanted <- survfit(Surv(time, status) ~ 1, lung)
  fit <- surv_km(Surv(time, status) ~ 1, lung)
  # The height after each time, but for the last.
  heights <- function(fun, column) {
    curve <- scene_of(fit, fun = fun)$curve
    curve[[column]][findInterval(wanted$time, curve$time)][10:180]
  }
  cloglog <- function(survival) log(-log(survival[10:180]))
  expect_close(heights("event", "estimate"), 1 - wanted$surv[10:180])
  expect_close(heights("cumhaz", "estimate"), wanted$cumhaz[10:180])
  expect_close(heights("cloglog", "estimate"), cloglog(wanted$surv))
  expect_close(heights("cloglog", "conf.low"), cloglog(wanted$upper))
  expect_close(heights("cloglog", "conf.high"), cloglog(wanted$lower))
  expect_true(scene_of(fit, fun = "cloglog")$x$log)
})

test_that("logarithmic axes draw without a word, and are logarithmic", {
  for (type in c("survival", "cumhaz", "hazard")) {
    expect_silent(both_pages(smooth, type, log = "xy", guide.time = 200))
  }
  pages <- both_pages(km, fun = "cloglog", breaks = c(10, 100, 1000))
  for (page in pages) {
    # Each number's middle: a digit is 0.556 of the font's size wide.
    ticks <- page[page$text %in% c("10", "100", "1000"), ]
    middles <- ticks$x + 0.278 * ticks$size * nchar(ticks$text)
    expect_lt(abs(diff(diff(middles))), 1)
  }
  drawn_text({
    plot(km, log = TRUE)
    lines(smooth)
    expect_identical(par("xlog", "ylog"), list(xlog = FALSE, ylog = TRUE))
  })
})

test_that("the axes and the legend read as asked", {
  pages <- both_pages(
    km,
    risk.table = TRUE,
    percent = TRUE,
    xscale = c(months = 30),
    xmax = 720,
    breaks = 6,
    legend.labs = c("sex=2" = "Women", "sex=1" = "Men"),
    legend.title = "Sex"
  )
  men <- lung$time[lung$sex == 1]
  for (page in pages) {
    wanted <- c("100%", "Time (months)", "Sex", 0:4 * 6)
    expect_identical(setdiff(wanted, page$text), character())
    expect_equal(table_rows(page, "Men"), colSums(outer(men, 0:4 * 180, `>=`)))
  }
  days <- surv_km(Surv(as.difftime(time, units = "days"), status) ~ 1, lung)
  expect_identical(scene_of(days, xscale = 365)$x$title, "Time (years)")
  expect_caution(scene_of(km, xscale = 365.25, xmax = 2), "unit of the data")
})

test_that("a hazard is per unit of the rescaled axis", {
  skip_if_not_installed("ggplot2")
  plot <- ggplot2::autoplot(smooth, "hazard", xscale = c(years = 365.25))
  own <- plot$data[plot$data$sex == 1, ]
  wanted <- predict(smooth[1], own$time * 365.25, "hazard")
  expect_close(own$estimate, 365.25 * wanted$estimate, 1e-8)
  expect_true("Hazard (per year)" %in% drawn_text(plot)$text)
})

test_that("`xmax` cuts the steps at their height there", {
  curve <- scene_of(km, xmax = 400.5)$curve
  ends <- curve[!duplicated(curve$group, fromLast = TRUE), ]
  expect_identical(ends$time, c(400.5, 400.5))
  expect_identical(ends$estimate, predict(km, 400.5)$estimate)
})

test_that("guides meet the curves at survfit's medians and values", {
  wanted <- survfit(Surv(time, status) ~ sex, lung)
  guides <- scene_of(km, guide.median = TRUE, guide.time = 365)$guides
  expect_close(guides$time, c(365, 365, quantile(wanted, 0.5)$quantile))
  expect_close(guides$estimate, c(summary(wanted, 365)$surv, 0.5, 0.5))
  # A median that is not reached has no guide.
  few <- surv_km(Surv(1:4, c(1, 0, 0, 0)) ~ 1)
  expect_identical(nrow(scene_of(few, guide.median = TRUE)$guides), 0L)
})

test_that("a band goes on past the data, paler and apart", {
  skip_if_not_installed("ggplot2")
  fit <- surv_smooth(Surv(time, status) ~ 1, aml)
  layers <- ggplot2::ggplot_build(ggplot2::autoplot(fit, xmax = 300))$data
  bands <- Filter(function(layer) "ymin" %in% names(layer), layers)
  expect_identical(range(bands[[1]]$x), c(0, 161))
  expect_identical(range(bands[[2]]$x), c(161, 300))
  expect_close(bands[[2]]$ymax, predict(fit, bands[[2]]$x)$conf.high)
  expect_lt(bands[[2]]$alpha[1], bands[[1]]$alpha[1])
})

test_that("a simultaneous band is that of predict(), and is wider", {
  for (fit in list(km[1], smooth[1])) {
    for (type in c("survival", "cumhaz")) {
      # The curves are cut at this time, so their last rows lie on it.
      drawn <- function(...) {
        tail(scene_of(fit, type = type, xlim = c(0, 400), ...)$curve, 1)
      }
      wide <- drawn(band = "simultaneous")
      wanted <- predict(fit, 400, type, band = "simultaneous")
      expect_close(unlist(wide[value_columns]), unlist(wanted[value_columns]))
      expect_gt(wide$conf.high, drawn()$conf.high)
    }
  }
  expect_silent(both_pages(smooth, "hazard", band = "simultaneous"))
})

test_that("extrapolation at both ends, and gaps, are separate pieces", {
  curve <- data.frame(group = 1L, time = 1:10, estimate = c(NA, 2:10))
  curve$conf.low <- curve$conf.high <- replace(curve$estimate, 2, NA)
  curve$extrapolated <- !curve$time %in% 4:7
  parts <- lapply(curve_parts(curve), function(part) {
    unname(split(part$time, part$piece))
  })
  expect_identical(parts$line, list(4:7))
  expect_identical(parts$line_beyond, list(2:4, 7:10))
  expect_identical(parts$band_beyond, list(3:4, 7:10))
})

test_that("a registry's marks are spaced, and its tail keeps every step", {
  withr::local_seed(1)
  time <- c(rexp(2e4), 20 + 1:5)
  fit <- surv_km(Surv(time, c(rbinom(2e4, 1, 0.1), rep(1, 5))) ~ 1)
  scene <- scene_of(fit)
  expect_lte(nrow(scene$marks), 41)
  expect_lt(nrow(scene$curve), 4100)
  times <- seq(0.01, 24.9, 0.03)
  drawn <- scene$curve$estimate[findInterval(times, scene$curve$time)]
  expect_close(drawn, predict(fit, times)$estimate, 0.005)
  expect_identical(
    nrow(scene_of(fit, mark.time = "all")$marks),
    sum(fit$steps$n.censor > 0)
  )
})

test_that("long labels stay on the page", {
  arm <- paste(c("Standard", "Experimental"), strrep("chemotherapy and ", 6))
  fit <- surv_km(Surv(time, status) ~ arm[sex], lung)
  for (table in c(FALSE, TRUE)) {
    for (page in both_pages(fit, risk.table = table, width = 5)) {
      drawn_text(ends <- page$x + page$size * 6 * strwidth(page$text, "inches"))
      expect_gt(min(page$x), 0)
      expect_lt(max(ends), 5 * 72)
      expect_length(grep("Experimental", page$text), 1 + table)
    }
  }
})

test_that("a scene can hold a ratio, or several curves for each stratum", {
  skip_if_not_installed("ggplot2")
  options <- plot_options(list2env(list(log = "y", risk.table = TRUE)))
  curve <- expand.grid(time = 0:2 * 500, group = 1:4)
  curve$estimate <- 2 * curve$group
  curve <- transform(curve, conf.low = estimate / 1.1, conf.high = estimate)
  curve$extrapolated <- FALSE
  scene <- new_scene(
    curve,
    list(labels = letters[1:4]),
    options,
    time_axis(c(0, 1000), curve$time, NULL, options),
    "Hazard ratio",
    "contrast",
    reference = 1,
    risk = risk_table(km, options, c("first", "second"))
  )
  expect_close(scene$y$limits, c(1, 8))
  pages <- list(
    drawn_text(draw_scene(scene, list())),
    drawn_text(scene_ggplot(scene))
  )
  for (page in pages) {
    expect_identical(table_rows(page, "sex = 2")[1], 90)
  }
})

test_that("a bad option is refused by name", {
  bad <- list(
    fun = "sqrt",
    band = "wide",
    log = "z",
    xscale = 0,
    xmax = -1,
    breaks = c(1e5, 2e5),
    percent = NA,
    legend = "nowhere",
    legend.labs = c("Same", "Same"),
    legend.title = c("a", "b"),
    risk.table = "deaths",
    risk.weighted = "yes",
    guide.time = Inf,
    mark.time = 3,
    lty = "wavy"
  )
  for (name in names(bad)) {
    expect_refusal(do.call(plot, c(list(km), bad[name])), paste0("`", name))
  }
  expect_refusal(plot(km, "cumhaz", fun = "event"), "different curves")
  expect_refusal(plot(km, "cumhaz", percent = TRUE), "probabilities")
  expect_refusal(plot(km, fun = "cloglog", log = "y"), "already")
  expect_refusal(plot(km, log = "x", xlim = 0:1), "positive")
  expect_refusal(plot(km, xlim = 0:1, xmax = 1), "Give one")
  expect_refusal(plot(smooth, "hazard", guide.median = TRUE), "guide.time")
})

test_that("with percent, ylim may be in per cent or in proportions", {
  fit <- surv_km(Surv(time, status) ~ x, aml)
  for (ylim in list(c(0, 60), c(0, 0.6))) {
    expect_equal(scene_of(fit, percent = TRUE, ylim = ylim)$y$limits, c(0, 0.6))
  }
})

test_that("labels leave out the word strata", {
  strata <- survival::strata
  formula <- Surv(time, status) ~ strata(sex)
  expect_identical(scene_of(surv_km(formula, lung))$title, "sex")
  curves <- surv_smooth(survival::survfit(formula, lung))
  expect_identical(scene_of(curves)$labels, c("sex=1", "sex=2"))
})
