mgus <- real_causes$mgus2
steps <- surv_incidence(Surv(time, status) ~ group, mgus)
smooth <- surv_smooth(steps)

# The height of each of a polyline's curves at some times.
heights <- function(line, times, column = "estimate") {
  unlist(lapply(split(line, line$group), function(own) {
    stats::approx(own$time, own[[column]], times, ties = "ordered")$y
  }))
}

test_that("the curves drawn are those that predict() gives", {
  times <- c(30.5, 100.5, 250.5)
  for (type in all_types) {
    scene <- scene_of(smooth, type = type)
    expected <- predict(smooth, times, type)
    expect_relative(heights(scene$curve, times), expected$estimate, 0.005)
    if (type %in% all_types[1:3]) {
      expected <- predict(steps, times, type)
      own <- scene_of(steps, type = type)$curve
      expect_close(heights(scene$beneath, times), expected$estimate)
      expect_close(heights(own, times, "conf.high"), expected$conf.high)
    }
  }
  scene <- scene_of(steps, cause = c("death", "pcm"), guide.time = 100.5)
  expected <- predict(steps, 100.5)$estimate[c(2, 1, 4, 3)]
  expect_close(heights(scene$curve, 100.5), expected)
  expect_close(scene$guides$estimate, expected)
  expect_identical(scene$labels, c("F, death", "F, pcm", "M, death", "M, pcm"))
  expect_close(
    scene_of(steps, cause = "death", guide.median = TRUE)$guides$time,
    quantile(steps, 0.5)$estimate[c(2, 4)]
  )
})

test_that("colour tells the group, and line type the cause", {
  scene <- scene_of(steps, col = c("red", "blue"), legend.labs = c("W", "M"))
  expect_identical(scene$style$col, c("red", "red", "blue", "blue"))
  expect_identical(scene$style$lty, rep(cause_line_types[1:2], 2))
  expect_identical(scene$labels[2], "W, death")
  expect_identical(scene_of(steps[1])$labels, c("pcm", "death"))
  expect_identical(scene_of(steps, cause = "pcm")$labels, c("F", "M"))
})

test_that("a stack leaves room for freedom from any event", {
  for (fit in list(steps, smooth)) {
    curve <- scene_of(fit, stacked = TRUE)$curve
    tops <- heights(curve, 100.5, "conf.high")
    areas <- tops - heights(curve, 100.5, "conf.low")
    expect_close(areas, predict(fit, 100.5)$estimate, 1e-4)
    free <- predict(fit, 100.5, "survival")$estimate
    expect_close(tops[c(2, 4)], 1 - free, 1e-4)
    for (page in both_pages(fit, stacked = TRUE, risk.table = TRUE)) {
      expect_true(all(c("F", "M", "pcm", "631", "753") %in% page$text))
    }
  }
  drawn_text({
    plot(steps, stacked = TRUE)
    expect_identical(par("mfrow"), c(1L, 1L))
  })
})

test_that("each panel has the test of what it shows", {
  text <- function(test) paste("p =", signif(test$p.value, 2))
  gray <- paste("Gray's", text(surv_test(steps, cause = "pcm")))
  # The PDF device writes a typographic apostrophe, or a plain one.
  shows <- function(page, note) any(grepl(sub("'", ".+", note), page$text))
  for (page in both_pages(smooth, cause = "pcm", pval = TRUE)) {
    expect_true(shows(page, paste0("^", gray)))
  }
  both <- ggplot2::autoplot(steps, pval = TRUE)
  expect_true(shows(drawn_text(both), paste("pcm:", gray)))
  apart <- drawn_text(both + ggplot2::facet_wrap(~cause))
  expect_true(shows(apart, paste0("^", gray)))
  rank <- surv_test(Surv(time, status == "pcm") ~ group, mgus)
  expect_identical(
    scene_of(smooth, type = "hazard", cause = "pcm", pval = TRUE)$note(1:2),
    paste("Log-rank", text(rank))
  )
  blocks <- surv_incidence(Surv(time, status) ~ group + block, mgus)
  old <- surv_test(Surv(time, status) ~ group, mgus, , block, cause = "pcm")
  expect_identical(
    scene_of(blocks, cause = "pcm", pval = TRUE)$note(c(2L, 4L)),
    paste("Gray's", text(old))
  )
  expect_caution(scene_of(steps[1], pval = TRUE), "only one group")
  late <- surv_incidence(Surv(time / 9 - 0.1, time, status) ~ group, mgus)
  expect_caution(scene_of(late, pval = TRUE), "delayed entry")
})

test_that("the risk table counts the events of the causes shown", {
  women <- mgus[mgus$group == "F", ]
  counts <- c(
    nrow(women),
    sum(women$time >= 200),
    0,
    sum(women$time <= 200 & women$status == "pcm")
  )
  pages <- both_pages(
    smooth,
    cause = "pcm",
    risk.table = c("n.risk", "cum.event"),
    breaks = c(0, 200)
  )
  for (page in pages) {
    expect_true("Cumulative events: pcm" %in% page$text)
    expect_close(table_rows(page, "F"), counts)
  }
})

test_that("lines are added, and options that do not apply are refused", {
  drawn_text({
    plot(steps, cause = "pcm", percent = TRUE)
    expect_identical(lines(smooth, cause = "pcm"), smooth)
  })
  expect_refusal(plot(steps, cause = "cure"), "`cause` must be among")
  expect_refusal(plot(steps, "survival", cause = "pcm"), "every cause")
  expect_refusal(plot(steps, "hazard"), "surv_smooth")
  expect_refusal(plot(steps, band = "simultaneous"), "pointwise")
  expect_refusal(plot(steps, "cumhaz", stacked = TRUE), "add up")
  expect_refusal(plot(steps, stacked = TRUE, pval = TRUE), "`pval` does not")
  single <- surv_km(Surv(time, status) ~ x, aml)
  expect_refusal(plot(single, stacked = TRUE), "`stacked` needs competing")
  expect_refusal(plot(single, cause = 1), "`cause` needs competing")
})

test_that("a cause's panel counts that cause's events", {
  skip_if_not_installed("ggplot2")
  data <- real_causes$mgus2
  fit <- surv_incidence(Surv(time, status) ~ group, data)
  plot <- ggplot2::autoplot(fit, risk.table = "cum.event", breaks = 120)
  page <- drawn_text(plot + ggplot2::facet_wrap(~cause), 9)
  counts <- with(data[data$time <= 120, ], table(group, status))[, -1]
  expect_true(all(c(counts, "Cumulative events: pcm") %in% page$text))
  expect_true(all(rowSums(counts) %in% drawn_text(plot)$text))
})
