rotterdam <- survival::rotterdam
formula <- Surv(dtime, death) ~ hormon
terms <- ~ age + nodes + size + meno
fit <- surv_km(formula, rotterdam, adjust = terms)
x <- model.matrix(terms, rotterdam)[, -1]

test_that("the weights balance every group, and give survfit's curves", {
  weight <- weights(fit)
  for (own in split(seq_along(weight), rotterdam$hormon)) {
    expect_close(colSums(weight[own] * x[own, ]) / length(own), colMeans(x))
    expect_close(resid(lm(log(weight[own]) ~ x[own, ])), 0, 1e-8)
  }
  theirs <- survfit(Surv(dtime, death) ~ hormon, rotterdam, weight)
  expect_close(fit$surv, theirs$surv)
  expect_close(predict(fit, 1826.5)$estimate, c(0.7412122, 0.7919259), 1e-6)
  expect_close(surv_compare(fit, 1826.5)$std.error, 0.027888, 2e-5)

  kish <- tapply(weight, rotterdam$hormon, function(w) sum(w)^2 / sum(w^2))
  expect_close(glance(fit)$n.effective, kish)
  balance <- summary(fit)$balance
  expect_close(balance$after, rep(colMeans(x), 2))
  expect_close(balance$before, t(rowsum(x, rotterdam$hormon) / fit$n))
  expect_output(print(fit), "Adjusted for age.*n.effective")
  expect_output(print(summary(fit)), "before and after")
  expect_null(weights(surv_km(formula, rotterdam)))
})

test_that("every fitter has the same weights, and a group keeps its own", {
  smooth <- surv_smooth(formula, rotterdam, adjust = terms)
  expect_identical(weights(smooth), weights(fit))
  expect_equal(tidy(surv_smooth(fit)), tidy(smooth))
  causes <- Surv(dtime, death * (1 + recur)) ~ hormon
  expect_equal(
    weights(surv_incidence(causes, rotterdam, adjust = terms)),
    weights(fit)
  )
  expect_identical(weights(fit[2]), weights(fit)[rotterdam$hormon == 1])
  expect_equal(
    surv_rmst(fit[2], 2000)$std.error,
    surv_rmst(fit, 2000)$std.error[2]
  )
  expect_equal(
    surv_compare(smooth[2:1], 2000, reference = "0")$estimate,
    surv_compare(smooth, 2000)$estimate
  )
})

test_that("a target is everyone, one group, or some means", {
  treated <- update(fit, target = "1")
  expect_close(weights(treated[2]), 1)
  expect_equal(weights(update(fit, target = "hormon=1")), weights(treated))
  means <- colMeans(x[rotterdam$hormon == 1, ])
  matched <- update(fit, target = rev(means))
  expect_close(weights(matched), weights(treated), 1e-8)
  # Given means are known, so they do not tie the groups together.
  expect_close(
    surv_compare(matched, 2000)$std.error,
    sqrt(sum(predict(matched, 2000)$std.error^2))
  )
  alone <- update(matched, Surv(dtime, death) ~ 1, subset = hormon == 0)
  expect_equal(predict(alone, 2000)[-1], predict(matched[1], 2000)[-1])
})

test_that("units, redundant columns and the order of rows change nothing", {
  expected <- numbers(fit, c(1000, 3000))
  for (adjust in c(
    ~ I(1e6 * age + 1e9) + nodes + as.character(size) + (meno == 1),
    ~ age +
      nodes +
      size +
      meno +
      I(age - 2 * nodes) +
      factor(meno) +
      I(0 * age),
    ~ cbind(age, nodes) + size + meno - 1
  )) {
    refit <- surv_km(formula, rotterdam, adjust = adjust)
    expect_close(numbers(refit, c(1000, 3000)), expected, 1e-8)
  }
  reversed <- update(fit, data = rotterdam[2982:1, ])
  expect_close(rev(weights(reversed)), weights(fit))
})

test_that("frequencies are copies, and split rows are one subject", {
  counted <- transform(lung, count = 1 + age %% 3, subject = seq_along(age))
  copies <- counted[rep(counted$subject, counted$count), ]
  pieces <- survival::survSplit(
    Surv(time, status) ~ .,
    counted,
    cut = c(99, 300)
  )
  answers <- function(fitter, ...) {
    result <- fitter(..., adjust = ~ age + I(age > 60))
    if (inherits(result, "htest")) {
      return(result$statistic)
    }
    unlist(surv_compare(result, 400, "rmst")[c("estimate", "std.error")])
  }
  whole <- Surv(time, status) ~ sex
  for (fitter in c(surv_km, surv_smooth, surv_test)) {
    expect_close(
      answers(fitter, whole, counted, counted$count),
      answers(fitter, whole, copies),
      1e-7
    )
    expect_close(
      answers(
        fitter,
        Surv(tstart, time, status) ~ sex,
        pieces,
        id = pieces$subject
      ),
      answers(fitter, whole, counted),
      1e-7
    )
  }
})

test_that("missing covariates go by na.action, with their count", {
  gaps <- surv_km(Surv(time, status) ~ sex, lung, adjust = ~wt.loss)
  expect_output(print(gaps), "14 ")
  expect_length(weights(gaps), 214)
  padded <- weights(update(gaps, na.action = na.exclude))
  expect_identical(unname(is.na(padded)), is.na(lung$wt.loss))
  expect_refusal(update(gaps, na.action = na.fail), "wt.loss")
  late <- update(gaps, na.action = na.exclude, start.time = 100)
  expect_identical(
    is.na(weights(late[1])),
    with(lung, is.na(wt.loss) | time < 100 | sex == 2)
  )
})

test_that("bad input names the group and the covariate", {
  means <- colMeans(x)
  expect_refusal(update(fit, target = replace(means, 1, 25)), "hormon=0.*`age`")
  expect_refusal(update(fit, target = replace(means, 1, 95)), "from 24 to 90")
  expect_refusal(update(fit, adjust = ~ age + hormon), "hormon=0.*`hormon`")
  expect_refusal(
    update(
      fit,
      adjust = ~ age + I(age^2),
      target = c(age = 60, `I(age^2)` = 3500)
    ),
    "together with the other means"
  )
  expect_refusal(update(fit, target = means[-2]), "no mean for \"nodes\"")
  expect_refusal(update(fit, target = c(means, sex = 1)), "sex")
  expect_refusal(update(fit, target = "placebo"), "placebo")
  expect_refusal(update(fit, adjust = NULL, target = "1"), "needs `adjust`")
  expect_refusal(update(fit, adjust = "age"), "one-sided formula")
  expect_refusal(update(fit, adjust = ~ log(nodes)), "log\\(nodes\\).*finite")
  expect_refusal(update(fit, adjust = ~ factor(pid)), "above the limit")
  expect_refusal(update(fit, adjust = ~ age + cluster(year)), "`cluster`")
  expect_refusal(update(fit, adjust = ~ age + (1 | year)), "`cluster`")
  expect_refusal(update(fit, adjust = ~.), "Name each")
  expect_refusal(update(fit, . ~ 1, target = 60), "named means")
  expect_refusal(update(fit, robust = FALSE), "robust")
  expect_refusal(update(fit, conf.type = "beta"), "`adjust`")
  expect_refusal(surv_smooth(fit, adjust = ~age), "adjust")
  expect_caution(
    update(fit, target = replace(means, 2, 20)),
    "effective sample"
  )
  expect_refusal(
    surv_km(
      Surv(start, stop, event) ~ surgery,
      survival::heart,
      id = id,
      adjust = ~ age + transplant
    ),
    "`transplant` changes within subject 3.*surgery=0"
  )
  visits <- Surv(dtime, dtime + 100, type = "interval2") ~ hormon
  expect_refusal(surv_smooth(visits, rotterdam, adjust = terms), "interval")
})

test_that("the adjusted test removes confounding, and keeps to its own kind", {
  test <- surv_test(formula, rotterdam, adjust = terms)
  expect_gt(surv_test(formula, rotterdam)$z, 4)
  expect_lt(test$z, 0)
  expect_output(print(test), "Adjusted for age")
  expect_refusal(
    surv_test(formula, rotterdam, adjust = terms, method = "saddlepoint"),
    "`adjust`"
  )
  expect_refusal(surv_test(fit), "it is adjusted")
  causes <- Surv(dtime, death * (1 + recur)) ~ hormon
  expect_refusal(
    surv_test(causes, rotterdam, cause = 1, adjust = terms),
    "Gray"
  )
})

test_that("a risk table counts subjects, for incidences too", {
  causes <- Surv(dtime, death * (1 + recur)) ~ hormon
  for (plain in list(
    surv_km(formula, rotterdam),
    surv_incidence(causes, rotterdam)
  )) {
    counts <- function(fit) {
      text <- drawn_text(plot(
        fit,
        risk.table = c("n.risk", "cum.event"),
        ylim = 0:1
      ))
      grep("^[0-9, ()]+$", text, value = TRUE)
    }
    adjusted <- update(plain, adjust = terms)
    expect_identical(counts(adjusted), counts(plain))
    expect_identical(counts(surv_smooth(adjusted)), counts(plain))
  }
})

test_that("a lazy table is adjusted as its rows are", {
  rows <- transform(rotterdam, dtime = dtime %/% 365, age = age %/% 10)
  lazy <- lazy_copy(rows)
  fits <- lapply(list(lazy, rows), function(data) {
    surv_km(formula, data, adjust = ~ age + meno)
  })
  expect_equal(
    tidy(surv_compare(fits[[1]], 1:9)),
    tidy(surv_compare(fits[[2]], 1:9))
  )
  expect_equal(glance(fits[[1]]), glance(fits[[2]]))
  expect_refusal(weights(fits[[1]]), "no order")
})

test_that("rows that are pieces of subjects need an id", {
  pieces <- survival::survSplit(Surv(time, status) ~ ., lung, cut = 1:3 * 200)
  split <- Surv(tstart, time, status) ~ sex
  expect_caution(surv_km(split, pieces, adjust = ~age), "Give `id`")
  expect_caution(surv_hr(split, pieces, adjust = ~age), "Give `id`")
  pieces$id <- cumsum(pieces$tstart == 0)
  expect_no_warning(surv_km(split, pieces, adjust = ~age, id = id))
  # Whole years of delayed entry meet by chance, in any order of the rows.
  withr::local_seed(1)
  late <- data.frame(tstart = sample(0:3, 2000, TRUE), age = rnorm(2000))
  late <- transform(late, time = tstart + rpois(2000, 1) + 1, status = 0:1)
  late$sex <- sample(2, 2000, TRUE)
  for (rows in list(1:2000, order(late$tstart), order(late$time))) {
    expect_no_warning(surv_test(split, late[rows, ], adjust = ~age))
  }
})

test_that("a group of a few subjects is not adjusted in silence", {
  rows <- survival::veteran[c(1:2, 70:137), ]
  arms <- Surv(time, status) ~ trt
  expect_caution(
    surv_km(arms, rows, adjust = ~karno, target = c(karno = 65)),
    "effective sample size of 2"
  )
})
