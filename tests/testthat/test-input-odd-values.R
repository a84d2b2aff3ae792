# Throws odd but legal values at every exported function and verb. Each call
# must give a valid result or one of our own errors, and no warning but our own.

odd_values <- list(
  NULL,
  NA,
  NA_real_,
  NA_character_,
  NaN,
  Inf,
  -Inf,
  0,
  -1,
  1,
  2L,
  0.5,
  3,
  1e-300,
  1e300,
  TRUE,
  FALSE,
  "",
  "a",
  "auto",
  c(1, 2),
  c(2, NA),
  c(a = 1, b = 0),
  numeric(),
  character(),
  list(),
  list(1, "a"),
  factor("a"),
  as.Date("2020-01-01"),
  as.difftime(2, units = "days"),
  1i,
  as.raw(1),
  matrix(1:4, 2),
  matrix(1),
  sum,
  function(...) NULL,
  function(...) stop("no"),
  emptyenv(),
  y ~ x,
  ~1,
  aml,
  Surv(1:2),
  I(2),
  Surv(time, status) ~ 1
)

odd_columns <- list(
  0,
  1,
  2,
  NA,
  TRUE,
  "a",
  1e-300,
  1e300,
  c(0, 1e-320),
  c(1e-200, 1, 1e200),
  c(0, 0, 5),
  1:3,
  c(1, 1 + 1e-15),
  c(0.5, NaN),
  c(1, Inf),
  c(-1, 1),
  .Machine$double.xmax,
  factor(c("a", NA)),
  c(1e15, 1e15 + 2),
  as.POSIXct("2020-01-01", "UTC"),
  I(list(1)),
  1i,
  "\xff",
  as.raw(1:2),
  addNA(factor(c("a", NA))),
  as.difftime(1:2, units = "hours")
)

# "" if the call behaves, and otherwise what went wrong.
misbehaviour <- function(f, arguments) {
  tryCatch(
    {
      capture.output(result <- quietly(do.call(f, arguments)))
      if (inherits(result, "saddlesurv_fit")) {
        quietly(check_result(result))
      }
      ""
    },
    saddlesurv_error = function(error) {
      if (grepl("inside its core", conditionMessage(error))) {
        conditionMessage(error)
      } else {
        ""
      }
    },
    error = conditionMessage,
    warning = conditionMessage
  )
}

check_result <- function(fit) {
  capture.output(print(summary(fit)))
  for (type in estimator_of(fit)$types) {
    table <- tidy(fit, type = type)
    stopifnot(!anyNA(table$estimate), is_valid_prediction(table, type))
  }
}

expect_no_misbehaviour <- function(found) {
  found <- found[found != ""]
  expect(
    length(found) == 0,
    paste(names(found), found, sep = ": ", collapse = "\n")
  )
}

# Tries each odd value in each argument of an otherwise sound call.
vary_arguments <- function(
  f,
  sound,
  slots = setdiff(names(formals(f)), "...")
) {
  cases <- expand.grid(
    name = slots,
    value = seq_along(odd_values),
    stringsAsFactors = FALSE
  )
  found <- Map(cases$name, odd_values[cases$value], f = function(name, value) {
    misbehaviour(f, replace(sound, name, list(value)))
  })
  expect_no_misbehaviour(stats::setNames(
    unlist(found),
    paste(cases$name, "=", cases$value)
  ))
}

test_that("fitters survive odd arguments", {
  sound <- list(formula = Surv(time, status) ~ x, data = trial)
  for (call in fitters) {
    vary_arguments(eval(call[[1]]), c(sound, as.list(call)[-1]))
  }
  vary_arguments(slud_bounds, sound)
  vary_arguments(slud_tipping, c(sound, time = 20))
  vary_arguments(
    surv_study,
    list(models = "model2", n = 10, runs = 2),
    setdiff(names(formals(surv_study)), c("...", "progress"))
  )
})

test_that("verbs survive odd arguments", {
  withr::local_pdf(NULL)
  for (fitter in names(fitters)) {
    fit <- fit_with(fitter, Surv(time, status) ~ x, trial)
    vary_arguments(predict, list(fit, times = 1), c("times", "type", "extend"))
    vary_arguments(quantile, list(fit), "probs")
    vary_arguments(surv_rmst, list(fit = fit))
    vary_arguments(summary, list(fit), "times")
    vary_arguments(simulate, list(fit), c("nsim", "seed"))
    vary_arguments(`[`, list(fit), 2)
    vary_arguments(saddle_cgf, list(x = fit, s = 0))
    vary_arguments(saddle_approx, list(x = fit, times = 20))
  }
  vary_arguments(as_survfit, list())
  vary_arguments(print, list(fit), "digits")
  vary_arguments(update, list(fit), c("formula.", "evaluate"))
  vary_arguments(
    plot,
    list(fit),
    c("type", "conf.int", "risk.table", "pval", "legend", "col", "xlim", "ylim")
  )
  for (name in c("normal", "gamma", "custom")) {
    approximate <- function(...) {
      saddle_approx(saddle_dist(...), c(-1, 0.5, 1e10), normalize = TRUE)
    }
    vary_arguments(
      approximate,
      list(name, if (name == "custom") function(s) s^2 else 1),
      1:3
    )
  }
})

test_that("fitters survive odd columns", {
  skip_on_cran()
  withr::local_seed(1)
  found <- character()
  for (case in 1:2500) {
    data <- cbind(trial, w = 1)[sample(23, sample(c(1, 2, 6, 23), 1)), ]
    columns <- sample(
      c("time", "status", "x", "w"),
      sample(2, 1),
      prob = c(3, 1, 1, 1)
    )
    values <- sample(length(odd_columns), length(columns))
    data[columns] <- lapply(odd_columns[values], rep, length.out = nrow(data))
    data$.seen <- data$time
    call <- fitters[[1 + case %% length(fitters)]]
    arguments <- c(
      list(Surv(time, status) ~ x, data, weights = quote(w)),
      as.list(call)[-1]
    )
    label <- paste(
      deparse1(call),
      nrow(data),
      paste(columns, values, collapse = " ")
    )
    found[label] <- misbehaviour(eval(call[[1]]), arguments)
  }
  expect_no_misbehaviour(found)
})
