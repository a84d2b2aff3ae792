test_that("a survfit object's errors are read on the scale that they are on", {
  formula <- Surv(time, status) ~ sex
  settings <- expand.grid(stype = 1:2, ctype = 1:2, robust = c(FALSE, TRUE))
  error <- function(fit) predict(surv_smooth(fit), c(200, 600))$std.error
  for (k in seq_len(nrow(settings))) {
    arguments <- c(list(formula, lung), settings[k, ])
    ours <- do.call(surv_km, arguments)
    # A `survfit` object does not keep its subjects.
    ours$parts <- NULL
    expect_relative(error(do.call(survfit, arguments)), error(ours), 1e-6)
    expect_relative(error(as_survfit(ours)), error(ours), 1e-6)
  }
})

test_that("so are those of interval-censored data, whole counts or not", {
  left <- rep(0:3, c(40, 30, 20, 30))
  right <- c(1:3, NA)[left + 1]
  for (missed in list(NULL, 1:5)) {
    response <- Surv(left, replace(right, missed, 2), type = "interval2")
    theirs <- survfit(response ~ 1, conf.type = "plain")
    expect_relative(
      predict(surv_smooth(theirs), 3)$std.error,
      (theirs$upper - theirs$surv)[3] / qnorm(0.975),
      0.25
    )
  }
})

test_that("a clustered survfit is not tested as if its rows were independent", {
  eyes <- survival::retinopathy
  formula <- Surv(futime, status) ~ trt
  clustered <- quietly(surv_smooth(survfit(formula, eyes, cluster = id)))
  expect_refusal(surv_test(clustered), "clusters or a robust variance")
  expect_caution(scene_of(clustered, pval = TRUE), "clusters")
  expect_no_warning(surv_rmst(clustered))
  plain <- quietly(surv_smooth(survfit(formula, eyes, robust = FALSE)))
  expect_close(surv_test(plain)$p.value, surv_test(formula, eyes)$p.value)
})

test_that("an interval that starts below zero is not smoothed", {
  fit <- surv_turnbull(Surv(c(-1, 2, 4), c(1, 3, 5), type = "interval2") ~ 1)
  expect_refusal(surv_smooth(fit), "negative times, down to -1")
  left <- surv_turnbull(Surv(1:6, c(0, 1, 1, 0, 1, 1), type = "left") ~ 1)
  expect_s3_class(surv_smooth(left), "saddlesurv_smooth")
})

test_that("a multi-state survfit is followed, whatever its counts say", {
  data <- transform(real_causes$mgus2, w = ifelse(status == "pcm", 5.5, 1))
  formula <- Surv(time, status) ~ group
  for (weights in list(data$w, ceiling(data$w))) {
    theirs <- quiet_survfit(formula, data, weights = weights)
    read <- predict(as_fit(theirs), c(60, 120, 240))
    table <- summary(theirs, times = c(60, 120, 240))
    expect_close(read$estimate[order(read$cause)], table$pstate[, -1])
    expect_close(read$std.error[order(read$cause)], table$std.err[, -1])
    smooth <- predict(quietly(surv_smooth(theirs)), c(60, 120, 240))
    expect_lt(max(abs(smooth$estimate - read$estimate) / read$std.error), 1.5)
    expect_close(mean(smooth$std.error / read$std.error), 1, 0.2)
    expect_refusal(surv_test(theirs, cause = "pcm"), "sampling weights")
  }
})

test_that("Gray's test refuses clusters, and not arguments that are NULL", {
  data <- transform(real_causes$mgus2, pair = seq_along(time) %/% 2)
  formula <- Surv(time, status) ~ group
  gray <- function(...) surv_test(..., cause = "pcm")$p.value
  plain <- gray(formula, data)
  expect_close(gray(survfit(formula, data, weights = NULL)), plain)
  expect_close(gray(survfit(formula, data, cluster = NULL)), plain)
  by_group <- survfit(formula, data, weights = as.integer(group))
  expect_refusal(gray(by_group), "sampling weights")
  expect_refusal(gray(survfit(formula, data, cluster = pair)), "clusters")
  cluster <- survival::cluster
  data <- transform(data, site = pair %% 20)
  termed <- quiet_survfit(Surv(time, status) ~ group + cluster(site), data)
  expect_refusal(gray(termed), "clusters")
})

test_that("a curve that its counts do not give is followed, or refused", {
  net <- survfit(Surv(futime, death) ~ sex, survival::mgus2)
  root <- net
  root$surv <- sqrt(net$surv)
  smooth <- predict(surv_smooth(root), c(60, 240))$estimate
  expect_close(smooth, summary(root, times = c(60, 240))$surv, 0.02)
  expect_refusal(surv_test(root), "not those that its counts give")
  expect_refusal(surv_test(surv_smooth(root)), "not those that its counts give")
  net$surv <- net$surv * exp(0.005 * net$time)
  for (verb in list(surv_smooth, surv_test, function(x) saddle_cgf(x, 0))) {
    expect_refusal(verb(net), "rises in places")
  }
})

test_that("smoothing keeps a start.time, and refuses expected survival", {
  late <- surv_km(Surv(time, status) ~ 1, lung, start.time = 100)
  expect_identical(as_survfit(surv_smooth(late))$t0, 100)
  people <- data.frame(age = 2e4, sex = "male", year = as.Date("2000-01-01"))
  expected <- survival::survexp(~1, people, times = 0:20 * 365)
  expect_refusal(surv_smooth(expected), "`background`")
})
