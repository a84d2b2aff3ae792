skip_if_not_installed("ggplot2")

test_that("bands, facets and the risk table follow what is added by +", {
  fit <- surv_smooth(Surv(time, status) ~ sex, lung)
  plot <- ggplot2::autoplot(fit, risk.table = TRUE)
  changed <- suppressMessages(
    plot +
      ggplot2::scale_colour_manual(
        values = c("red", "blue"),
        labels = c("Men", "Women")
      )
  )
  expect_identical(unique(ggplot2::layer_data(changed)$fill), c("red", "blue"))
  expect_identical(sum(drawn_text(changed)$text == "Women"), 2L)
  arms <- ggplot2::autoplot(surv_km(Surv(time, status) ~ x, aml), pval = TRUE)
  bands <- ggplot2::layer_data(arms + ggplot2::facet_wrap(~x))
  expect_identical(as.integer(bands$PANEL), as.integer(bands$group))
})

arms <- surv_km(Surv(time, status) ~ rx, colon_deaths)
with_table <- ggplot2::autoplot(arms, risk.table = TRUE)

at_risk <- function(data, times = 0:3 * 1000) {
  vapply(times, function(time) sum(data$time >= time), 0)
}
observed <- colon_deaths[colon_deaths$rx == "Obs", ]

test_that("each facet has its own p-value and its own risk rows", {
  fit <- surv_km(Surv(time, status) ~ rx + sex, colon_deaths)
  plot <- ggplot2::autoplot(fit, risk.table = TRUE, pval = TRUE)
  notes <- vapply(split(colon_deaths, ~sex), function(data) {
    p <- survival::survdiff(Surv(time, status) ~ rx, data)$pvalue
    paste("Log-rank p =", format(signif(p, 2), scientific = FALSE))
  }, "")
  counts <- unlist(lapply(split(observed, ~sex), at_risk), use.names = FALSE)
  facets <- list(
    ggplot2::facet_wrap(~sex),
    ggplot2::facet_grid(sex ~ .),
    list(ggplot2::facet_wrap(~sex, ncol = 1), ggplot2::aes(colour = rx))
  )
  for (facet in facets) {
    page <- drawn_text(plot + facet)
    page <- page[order(-page$y, page$x), ]
    expect_identical(grep("Log-rank", page$text, value = TRUE), unname(notes))
    expect_identical(table_rows(page, "Obs"), counts)
  }
  page <- drawn_text(plot + ggplot2::facet_wrap(~rx, ncol = 2))
  expect_identical(table_rows(page, "sex = 0")[1:4], counts[1:4])
})

test_that("the table reads times, whichever way the axis runs", {
  rows <- function(change) table_rows(drawn_text(with_table + change), "Obs")
  expect_identical(rows(ggplot2::coord_flip()), at_risk(observed))
  expect_identical(rows(ggplot2::scale_x_reverse()), rev(at_risk(observed)))
  expect_identical(
    rows(ggplot2::scale_x_sqrt(breaks = c(100, 900))),
    at_risk(observed, c(100, 900))
  )
  expect_identical(
    rows(ggplot2::coord_cartesian(xlim = c(0, 400))),
    at_risk(observed, 0:4 * 100)
  )
})

test_that("a risk table survives patchwork, and aligns in cowplot", {
  skip_if_not_installed("patchwork")
  skip_if_not_installed("cowplot")
  plain <- ggplot2::autoplot(arms, "cumhaz")
  pages <- list(
    drawn_text(patchwork::wrap_plots(with_table, plain, ncol = 1)),
    expect_silent(drawn_text(
      cowplot::plot_grid(with_table, plain, ncol = 1, align = "v")
    ))
  )
  for (page in pages) {
    expect_identical(table_rows(page, "Obs")[1:4], at_risk(observed))
    ticks <- page$x[page$text == "3000"]
    expect_close(ticks, rep(ticks[1], 2), 1e-3)
  }
})

test_that("ggsave() of the last plot has its risk table", {
  drawn_text(with_table)
  expect_true("Number at risk" %in% drawn_text(ggplot2::last_plot())$text)
})

test_that("a logarithmic scale can be added", {
  fit <- surv_smooth(Surv(time, status) ~ sex, lung)
  for (type in c("survival", "hazard")) {
    plot <- ggplot2::autoplot(fit, type) + ggplot2::scale_y_log10()
    # ggplot2 itself warns of a band that reaches zero.
    built <- withCallingHandlers(
      ggplot2::ggplot_build(plot),
      warning = function(w) {
        if (grepl("infinite", conditionMessage(w))) {
          invokeRestart("muffleWarning")
        }
      }
    )
    range <- built$layout$panel_params[[1]]$y.range
    values <- log10(predict(fit, c(100, 700), type)$estimate)
    expect_true(all(is_within(values, range)))
    expect_lt(diff(range), 3)
  }
})

test_that("the risk table takes the colour of a dark theme's text", {
  skip_if_not_installed("ggplot2")
  fit <- surv_km(Surv(time, status) ~ x, aml)
  white <- ggplot2::element_text(colour = "white")
  ink <- function(theme) theme_ink(whole_theme(ggplot2::autoplot(fit) + theme))
  expect_identical(ink(ggplot2::theme(text = white)), "white")
  expect_identical(ink(ggplot2::theme(axis.text = white)), "white")
  expect_close(grDevices::col2rgb(ink(ggplot2::theme_minimal())), 0)
})

test_that("a legend fits a plot that has half of the page", {
  skip_if_not_installed("patchwork")
  fit <- surv_km(Surv(time, status) ~ rx + sex, colon_deaths)
  plot <- ggplot2::autoplot(fit)
  page <- drawn_text(patchwork::wrap_plots(plot, ggplot2::ggplot()), 9, 4)
  entries <- page[grepl("sex = ", page$text), ]
  ends <- entries$x + character_width * entries$size * nchar(entries$text)
  expect_true(nrow(entries) >= 6 && min(entries$x) > 0 && max(ends) < 4.6 * 72)
})

test_that("a free vertical scale suits the curves of its own facet", {
  skip_if_not_installed("ggplot2")
  fit <- surv_km(Surv(time, status) ~ celltype, survival::veteran)
  tops <- function(scales, ...) {
    plot <- ggplot2::autoplot(fit, "cumhaz", xmax = 100, ...) +
      ggplot2::facet_wrap(~celltype, scales = scales)
    panels <- ggplot2::ggplot_build(plot)$layout$panel_params
    vapply(panels, function(panel) panel$y.range[2], 0)
  }
  expect_length(unique(tops("fixed")), 1L)
  expect_length(unique(tops("free_y", ylim = c(0, 2))), 1L)
  expect_gt(max(tops("free_y")), 2 * min(tops("free_y")))
})

test_that("with no note, the layer of members is a blank one", {
  skip_if_not_installed("ggplot2")
  plot <- ggplot2::autoplot(surv_km(Surv(time, status) ~ x, aml))
  geoms <- vapply(plot$layers, function(layer) class(layer$geom)[1], "")
  expect_true(all(geoms %in% getNamespaceExports("ggplot2")))
})
