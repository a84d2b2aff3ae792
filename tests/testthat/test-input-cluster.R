test_that("clusters give survfit's robust variance, however they are given", {
  theirs <- survfit(Surv(time, status) ~ sex, lung, cluster = inst)
  ours <- surv_km(Surv(time, status) ~ sex, lung, cluster = inst)
  expect_close(ours$std.err, theirs$std.err)
  expect_close(ours$lower, theirs$lower)
  term <- surv_km(Surv(time, status) ~ sex + cluster(inst), lung)
  expect_identical(term$steps, ours$steps)
  expect_null(ours$n.id)

  formula <- Surv(tstart, tstop, status) ~ 1
  theirs <- survfit(formula, survival::cgd, id = id, cluster = center)
  ours <- quietly(surv_km(formula, survival::cgd, id = id, cluster = center))
  expect_close(summary(ours)$std.err, summary(theirs)$std.err)
  expect_identical(ours$n.id, 128L)
})

test_that("clusters that cannot apply are not passed over", {
  formula <- Surv(time, status) ~ cluster(inst)
  expect_caution(surv_km(formula, lung, robust = FALSE), "inst` is ignored")
  expect_refusal(surv_km(formula, lung, cluster = sex), "more than once")
})

test_that("a lazy table's clusters are those of memory", {
  skip_if_not_installed("dbplyr")
  skip_if_not_installed("RSQLite")
  formula <- Surv(time %/% 100, status) ~ cluster(inst)
  expect_equal(
    tidy(surv_km(formula, dbplyr::memdb_frame(!!!lung))),
    tidy(surv_km(formula, lung))
  )
})

test_that("copies within a cluster do not narrow a smooth curve's limits", {
  data <- cbind(lung, subject = 1:228)[rep(1:228, 4), ]
  formula <- Surv(time, status) ~ 1
  expect_identical(
    numbers(expect_silent(surv_smooth(formula, data, cluster = subject)), 365),
    numbers(surv_smooth(formula, data, id = subject), 365)
  )
})
