test_that("a survfit object's errors are read on the scale that they are on", {
  formula <- Surv(time, status) ~ sex
  settings <- expand.grid(stype = 1:2, ctype = 1:2, robust = c(FALSE, TRUE))
  error <- function(fit) predict(surv_smooth(fit), c(200, 600))$std.error
  for (k in seq_len(nrow(settings))) {
    arguments <- c(list(formula, lung), settings[k, ])
    ours <- do.call(surv_km, arguments)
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
  clustered <- surv_smooth(survival::survfit(formula, eyes, cluster = id))
  expect_refusal(surv_test(clustered), "clusters or a robust variance")
  expect_caution(scene_of(clustered, pval = TRUE), "clusters")
  expect_no_warning(surv_rmst(clustered))
  plain <- surv_smooth(survival::survfit(formula, eyes, robust = FALSE))
  expect_close(surv_test(plain)$p.value, surv_test(formula, eyes)$p.value)
})

test_that("an interval that starts below zero is not smoothed", {
  fit <- surv_turnbull(Surv(c(-1, 2, 4), c(1, 3, 5), type = "interval2") ~ 1)
  expect_refusal(surv_smooth(fit), "negative times, down to -1")
  left <- surv_turnbull(Surv(1:6, c(0, 1, 1, 0, 1, 1), type = "left") ~ 1)
  expect_s3_class(surv_smooth(left), "saddlesurv_smooth")
})
