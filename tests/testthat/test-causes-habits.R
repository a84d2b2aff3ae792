mgus <- real_causes$mgus2
formula <- Surv(time, status) ~ group
fit <- surv_incidence(formula, mgus)

test_that("survfit's elements are there, or are refused", {
  theirs <- quiet_survfit(formula, mgus)
  for (name in c("time", "n.risk", "n.event", "pstate", "cumhaz", "std.err")) {
    expect_close(fit[[name]], theirs[[name]], 1e-8, label = name)
  }
  smooth <- surv_smooth(fit)
  expect_identical(nrow(smooth$pstate), length(smooth$time))
  expect_close(rowSums(smooth$pstate), 1, 1e-8)
  expect_refusal(fit$surv, "pstate")
})

test_that("data can be piped in", {
  expect_identical(mgus |> surv_incidence(formula), fit)
})

test_that("copies within a cluster do not narrow the smooth limits", {
  copies <- cbind(mgus, subject = seq_len(nrow(mgus)))
  copies <- rbind(copies, copies, copies)
  original <- surv_smooth(fit)
  clustered <- surv_smooth(surv_incidence(formula, copies, cluster = subject))
  expect_output(print(clustered), "Standard errors are robust")
  for (table in list(
    function(fit) predict(fit, c(60, 120, 240)),
    function(fit) predict(fit, c(60, 120, 240), "cumhaz"),
    function(fit) predict(fit, c(60, 120, 240), "survival"),
    function(fit) surv_rmst(fit, 240)
  )) {
    # Ignoring the clusters would give a ratio of 1 / sqrt(3), or 0.58.
    ratio <- table(clustered)$std.error / table(original)$std.error
    expect_close(ratio, 1, 0.05)
  }
})

test_that("clusters link the smooth causes, or else there is a warning", {
  data <- survival::transplant
  formula <- Surv(futime, event) ~ 1
  linked <- quietly(surv_incidence(formula, data, cluster = year))
  expect_caution(smooth <- surv_smooth(linked), "only 10 cluster")
  errors <- function(fit) predict(fit, c(100, 300))$std.error
  expect_gt(min(errors(smooth) / errors(linked)), 0.8)
  expect_caution(surv_smooth(as_survfit(linked)), "causes as independent")
})

test_that("a fit keeps its clusters through the verbs", {
  data <- transform(mgus, centre = seq_along(time) %% 30)
  data$ward <- paste(data$centre, data$group)
  nested <- surv_incidence(formula, data, cluster = ward)
  expect_output(print(nested), "Standard errors are robust")
  weighted <- update(nested, weights = 1 + block)
  expect_output(print(weighted), "sampling weights, with robust")
  expect_identical(update(nested, cluster = NULL)$by.cause, fit$by.cause)
  men <- update(nested, subset = group == "M")
  expect_equal(surv_rmst(nested[2], 120), surv_rmst(men, 120))
  errors <- predict(nested, 120)$std.error
  expect_close(
    surv_compare(nested, times = 120)$std.error,
    sqrt(errors[1:2]^2 + errors[3:4]^2)
  )
  expect_refusal(surv_test(nested, cause = "pcm"), "clusters")

  for (crossed in list(
    update(nested, cluster = centre),
    surv_incidence(Surv(time, status) ~ group + cluster(centre), data)
  )) {
    for (one in list(crossed, surv_smooth(crossed))) {
      expect_true(all(surv_compare(one, times = 120)$std.error > 0))
      expect_refusal(surv_test(one, cause = "pcm"), "clusters")
    }
    unlinked <- surv_smooth(as_survfit(crossed))
    expect_output(print(unlinked), "are robust")
    expect_refusal(surv_compare(unlinked, times = 120), "may share subjects")
  }
})

test_that("confint() and summary() answer at chosen times", {
  expect_refusal(confint(fit, level = 0.9), "conf.int = 0.9")
  times <- c(120, 0, 60, Inf)
  at_risk <- sapply(split(mgus$time, mgus$group), function(own) {
    colSums(outer(own, times, ">="))
  })
  for (one in list(fit, surv_smooth(fit))) {
    expect_identical(confint(one, times = 60), predict(one, 60)[-5])
    found <- summary(one, times = times)
    expect_close(found$event.free$n.risk, at_risk)
    expect_identical(found$estimates[1:8], predict(one, times))
  }
})

test_that("a lazy table may have a status of text, or one made a factor", {
  skip_if_not_installed("dbplyr")
  skip_if_not_installed("RSQLite")
  connection <- DBI::dbConnect(RSQLite::SQLite(), ":memory:")
  withr::defer(DBI::dbDisconnect(connection))
  rows <- transform(mgus, status = paste(status), code = unclass(status) - 1)
  rows$status[1:3] <- NA
  rows$group <- paste(rows$group)
  lazy <- dplyr::copy_to(connection, rows, "rows")
  formulas <- c(
    formula,
    Surv(time, factor(status)) ~ group,
    Surv(time, code) ~ group,
    Surv(time, factor(code, 0:2, c("censored", "b", "a"))) ~ group
  )
  for (one in formulas) {
    expected <- surv_incidence(one, rows)
    expect_equal(tidy(surv_incidence(one, lazy)), tidy(expected))
    cause <- expected$causes[1]
    expect_equal(
      surv_test(one, lazy, cause = cause)[c("n", "p.value")],
      surv_test(expected, cause = cause)[c("n", "p.value")]
    )
  }
})

test_that("reasons for censoring are not taken for causes", {
  data <- with(lung, data.frame(time, CNSR = (2 - status) * rep(1:2, 114)))
  for (status in alist(CNSR, 1 - CNSR, factor(CNSR), data$CNSR, -data[[2]])) {
    formula <- eval(bquote(Surv(time, .(status)) ~ 1))
    advice <- if ("CNSR" %in% all.names(status)) "CNSR == 0" else "negative"
    for (fitter in list(surv_km, surv_incidence)) {
      first <- tryCatch(fitter(formula, data), condition = identity)
      expect_s3_class(first, "saddlesurv_error")
      expect_match(conditionMessage(first), advice)
    }
  }
  sparse <- data[data$CNSR != 1, ]
  expect_refusal(surv_km(Surv(time, CNSR) ~ 1, sparse), "CNSR == 0")
  binary <- data[data$CNSR < 2, ]
  expect_silent(surv_incidence(Surv(time, CNSR) ~ 1, binary, censored = 1))
  named <- surv_incidence(Surv(time, 1 - CNSR) ~ 1, data, censored = -1:0)
  steps <- surv_km(Surv(time, CNSR == 0) ~ 1, data)
  expect_close(predict(named, 300)$estimate, 1 - predict(steps, 300)$estimate)
})

test_that("a code of censoring may be absent, unless that looks like a slip", {
  fit_to <- function(status, censored) {
    predict(surv_incidence(Surv(1:6, status) ~ 1, censored = censored), 6)
  }
  codes <- c(1, 2, 1, 1, 2, 1)
  expect_close(fit_to(codes, 0)$estimate, c(4, 2) / 6)
  expect_close(fit_to(c("a", "b")[codes], "Alive")$estimate, c(4, 2) / 6)
  expect_equal(fit_to(c(codes[-6], 8), 8:9), fit_to(c(codes[-6], 0), 0))
  expect_refusal(fit_to(c("a", "Alive")[codes], "alive"), "among the values")
  expect_refusal(fit_to(c(codes[-6], 0), 9), "among the values")
  expect_caution(fit_to(c("a", "lost")[codes], "Lost"), "nobody is censored")
})
