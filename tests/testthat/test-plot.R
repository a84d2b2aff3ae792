test_that("every fit and type draws in both systems, without a word", {
  skip_if_not_installed("ggplot2")
  for (fitter in names(fitters)) {
    fit <- fit_with(fitter, Surv(time, status) ~ x, trial)
    for (type in estimator_of(fit)$types) {
      expect_silent(
        base <- drawn_text({
          plot(fit, type, risk.table = TRUE)
          lines(fit, type, conf.int = TRUE)
        })
      )
      expect_silent(
        gg <- drawn_text(ggplot2::autoplot(fit, type, risk.table = TRUE))
      )
      wanted <- c("Nonmaintained", "Number at risk", quantities[[type]]$title)
      expect_true(all(wanted %in% base$text, wanted %in% gg$text))
    }
  }
})

test_that("a smooth curve lies over its steps and is dashed past its data", {
  skip_if_not_installed("ggplot2")
  plot <- ggplot2::autoplot(surv_smooth(Surv(time, status) ~ x, aml))
  layers <- ggplot2::ggplot_build(plot)$data
  dashed <- Filter(
    function(layer) identical(layer$linetype[1], "dashed"),
    layers
  )[[1]]
  expect_identical(range(dashed$x), c(45, 161))
  km <- surv_km(Surv(time, status) ~ x, aml)$steps$surv
  expect_true(any(vapply(layers, function(layer) all(km %in% layer$y), NA)))
  marks <- Filter(function(layer) !is.null(layer$shape), layers)[[1]]
  expect_setequal(marks$x, aml$time[aml$status == 0])
})

test_that("the p-value is survdiff's, or a warning says why there is none", {
  p <- survival::survdiff(Surv(time, status) ~ sex, lung)$pvalue
  page <- drawn_text(plot(
    surv_smooth(Surv(time, status) ~ sex, lung),
    pval = TRUE
  ))
  expect_true(paste("Log-rank p =", signif(p, 2)) %in% page$text)
  weighted <- surv_km(Surv(time, status) ~ sex, lung, weights = age / 7)
  expect_caution(drawn_text(plot(weighted, pval = TRUE)), "fractional")
})

test_that("the legend goes to a corner that the curves leave free", {
  corner <- function(fit, label, ...) {
    page <- drawn_text(plot(fit, ...))
    place <- page[page$text == label, ]
    # The page is 7 inches square, at 72 points to the inch.
    paste0(
      if (place$y > 252) "top" else "bottom",
      if (place$x > 252) "right" else "left"
    )
  }
  falling <- surv_km(Surv(time, status) ~ x, aml)
  expect_identical(corner(falling, "Maintained"), "topright")
  expect_identical(corner(falling, "Maintained", "cumhaz"), "bottomright")
  expect_identical(corner(falling, "Maintained", "cdf"), "bottomright")
  # Most are still alive at the end, so survival fills the top of the plot.
  high <- surv_km(Surv(futime, death) ~ sex, survival::flchain)
  expect_identical(corner(high, "F", xlim = c(0, 3000)), "bottomright")
  expect_identical(corner(high, "F", "cdf"), "topright")
})

test_that("bounds have the labels of a fit, whichever rows are kept", {
  bounds <- slud_bounds(Surv(time, status) ~ ph.ecog, lung)
  text <- drawn_text(plot(bounds[bounds$strata != "ph.ecog=1", ]))$text
  expect_identical(
    grep("ecog", text, value = TRUE),
    paste("ph.ecog =", c(0, 2, 3))
  )
})

test_that("a plot leaves the graphical parameters as they were", {
  drawn_text({
    before <- par("mar", "las", "mfrow")
    plot(surv_km(Surv(time, status) ~ x, aml), risk.table = TRUE, las = 1)
    plot(surv_study("model2", c(10, 20), 3))
    expect_identical(par("mar", "las", "mfrow"), before)
  })
})

test_that("bounds, tipping points and studies draw in both systems", {
  skip_if_not_installed("ggplot2")
  results <- list(
    "Peterson" = slud_bounds(Surv(time, status) ~ sex, lung),
    "Not significant at" = slud_tipping(
      Surv(time, status) ~ sex,
      lung,
      time = 365
    ),
    "Sample size" = surv_study(c("model1", "model2"), c(10, 20), 3)
  )
  for (text in names(results)) {
    expect_match(drawn_text(plot(results[[text]]))$text, text, all = FALSE)
    expect_match(
      drawn_text(ggplot2::autoplot(results[[text]]))$text,
      text,
      all = FALSE
    )
  }
})

test_that("a Turnbull fit to right-censored data has the same p-value", {
  note <- function(fit) {
    grep("Log-rank", drawn_text(plot(fit, pval = TRUE))$text, value = TRUE)
  }
  formula <- Surv(time, status) ~ sex
  expect_identical(
    note(surv_turnbull(formula, lung, boot = 0)),
    note(surv_km(formula, lung))
  )
})
