steps <- surv_incidence(Surv(time, status) ~ group, real_causes$mgus2)
both <- list(steps, surv_smooth(steps))
columns <- c(estimate_columns, "extrapolated")

test_that("tables run by stratum, cause and the times as given", {
  times <- c(120, 12, 120, 400)
  for (fit in both) {
    table <- predict(fit, times)
    expect_named(table, c("strata", "cause", "time", columns))
    expect_identical(table$strata, gl(2, 8, labels = c("group=F", "group=M")))
    expect_identical(table$cause, gl(2, 4, 16, c("pcm", "death")))
    expect_identical(table$time, rep(times, 4))
    expect_identical(which(table$extrapolated), c(4L, 8L))
    free <- predict(fit, times, "survival")
    expect_identical(free$cause, gl(1, 8, labels = "any"))
    expect_identical(nrow(predict(fit, numeric())), 0L)
    expect_identical(predict(fit), tidy(fit)[1:8])
    expect_identical(as.data.frame(fit), tidy(fit, type = "cdf"))
    expect_identical(paste0("group=", tidy(fit)$group), paste(tidy(fit)$strata))
    expect_named(quantile(fit, 0.1), c("strata", "cause", "prob", columns[-2]))
    expect_named(surv_rmst(fit, 60), c("strata", "cause", "tau", columns))
    expect_refusal(predict(fit, 1:2e7), "limit")
    expect_refusal(predict(fit, 1, kind = "cdf"), "Unknown argument")
  }
  expect_refusal(predict(steps, 1, "hazard"), "surv_smooth")
  expect_refusal(simulate(steps), "surv_smooth")
})

test_that("steps are unknown past the data, unless nobody is left", {
  open <- surv_incidence(Surv(1:4, c(1, 2, 2, 0)))
  expect_identical(predict(open, 5)$estimate, c(NA_real_, NA))
  expect_close(predict(open, 5, extend = TRUE)$estimate, c(0.25, 0.5))
  closed <- surv_incidence(Surv(1:4, c(1, 0, 2, 2)))
  expect_close(predict(closed, c(0, 5))$estimate, c(0, 0.25, 0, 0.75))
  expect_identical(tidy(closed)$n.event, c(1, 0, 0, 0, 0, 0, 1, 1))
  expect_identical(quantile(open, c(0.2, 0.4))$estimate, c(1, NA, 2, 3))
})

test_that("predict, summary and the time lost agree with survfit", {
  for (data in real_causes) {
    fit <- surv_incidence(Surv(time, status) ~ 1, data)
    theirs <- survfit(Surv(time, status) ~ 1, data)
    times <- stats::quantile(data$time, c(0.1, 0.5, 0.9), names = FALSE)
    at <- summary(theirs, times)
    ours <- summary(fit, times)
    expect_close(ours$estimates$estimate, at$pstate[, -1], 1e-9)
    expect_close(ours$estimates$std.error, at$std.err[, -1], 1e-9)
    expect_close(ours$estimates$conf.high, at$upper[, -1], 1e-9)
    expect_close(ours$event.free$conf.low, at$lower[, 1], 1e-9)
    expect_close(ours$event.free$n.risk, at$n.risk[, 1])
    expect_close(ours$table$events, at$table[-1, "nevent"])
    expect_close(ours$rmst$estimate, at$table[-1, "rmean"], 1e-9)
    if (!is.null(theirs$std.auc)) {
      last <- theirs$std.auc[length(theirs$time), -1]
      expect_close(ours$rmst$std.error, last, 1e-9)
    }
  }
})

test_that("the time lost is the discounted area, with the jackknife's error", {
  withr::local_seed(1)
  data <- random_causes(30, 2)
  lost <- function(w) {
    fit <- surv_incidence(Surv(time, status) ~ 1, data, w)
    surv_rmst(fit, 9, from = 2, discount = 0.05)
  }
  fit <- surv_incidence(Surv(time, status) ~ 1, data)
  curve <- matrix(predict(fit, 2:8, extend = TRUE)$estimate, 7)
  ones <- rep(1, 30)
  expect_close(lost(ones)$estimate, -diff(exp(-0.05 * 0:7)) %*% curve / 0.05)
  errors <- numerical_jackknife(function(w) lost(w)$estimate, ones)
  expect_close(lost(ones)$std.error, errors, 1e-7)
})

test_that("the numbers at risk allow for delayed entry", {
  withr::local_seed(2)
  data <- transform(random_causes(40), entry = entry + 0.3)
  times <- c(0, 0.3, 0.5, 1, 1.2, 1.3, 2.5, 7, 1000)
  fit <- surv_incidence(Surv(entry, time, status) ~ 1, data)
  at_risk <- outer(data$entry, times, "<") & outer(data$time, times, ">=")
  # As in every summary and risk table, the first to enter count as they do so.
  at_risk[, 2] <- data$entry == 0.3
  expect_close(summary(fit, times)$event.free$n.risk, colSums(at_risk))
})

test_that("a fit prints, counts, updates and gives up its groups", {
  for (fit in both) {
    expect_output(print(fit), "group=M +death +753 +490")
    expect_output(print(summary(fit)), "Mean time lost")
    expect_identical(nobs(fit), 1384L)
    expect_identical(median(fit), quantile(fit, 0.5))
    expect_identical(fit[], fit)
    for (table in list(
      function(x) predict(x, c(12, 300)),
      function(x) predict(x, 50, "cumhaz"),
      function(x) surv_rmst(x, 100)
    )) {
      men <- table(fit)[table(fit)$strata == "group=M", -1]
      expect_equal(table(fit["group=M"])[-1], men, ignore_attr = TRUE)
    }
    expect_identical(predict(unserialize(serialize(fit, NULL))), predict(fit))
  }
  expect_identical(
    glance(update(steps, . ~ 1)),
    glance(surv_incidence(Surv(time, status) ~ 1, real_causes$mgus2))
  )
  damaged <- steps
  damaged$by.cause[[1]]$n.event <- 1
  expect_refusal(surv_rmst(damaged, 10), "damaged")
})

test_that("survival's own methods take the result of as_survfit()", {
  data <- real_causes$transplant
  withr::local_pdf(NULL)
  for (formula in c(Surv(time, status) ~ 1, Surv(time, status) ~ block)) {
    fit <- surv_incidence(formula, data)
    ours <- as_survfit(fit)
    theirs <- survfit(formula, data)
    expect_s3_class(ours, class(theirs), exact = TRUE)
    for (name in c("n.risk", "n.event", "n.censor", "p0", "transitions")) {
      expect_close(ours[[name]], theirs[[name]], label = name)
    }
    expect_identical(colnames(ours$cumhaz), colnames(theirs$cumhaz))
    expect_equal(summary(ours)$table, summary(theirs)$table[, 1:3])
    expect_close(summary(ours, 100)$pstate, summary(theirs, 100)$pstate)
    expect_close(ours[, "ltx"]$pstate, theirs[, "ltx"]$pstate)
    expect_equal(plot(ours), plot(theirs), ignore_attr = TRUE)
    fine <- as_survfit(surv_smooth(fit))
    expect_close(
      summary(fine, data$time[1])$pstate[, 3],
      subset(predict(surv_smooth(fit), data$time[1]), cause == "ltx")$estimate,
      0.001
    )
    expect_close(summary(fine)$table[, 2], summary(theirs)$table[, 2])
  }
})

test_that("stored competing-risks fits open and predict as they did", {
  stored <- readRDS(test_path("fixtures", "fits-causes.rds"))
  expect_true(all(c("incidence", "incidence.entry") %in% names(stored)))
  for (case in stored) {
    predicted <- predict(case$fit, case$times)
    expect_equal(predicted, case$predicted, tolerance = 1e-8)
    expect_equal(surv_rmst(case$fit, case$times), case$lost, tolerance = 1e-8)
    expect_output(print(summary(case$fit)), "Call:")
  }
})
