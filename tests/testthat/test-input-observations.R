# One test for each row of the table of bad input, over every fitter.

for (fitter in names(fitters)) {
  named <- function(text) paste0(fitter, ": ", text)
  clean <- fit_with(fitter, Surv(time, status) ~ x, trial)

  test_that(named("other spellings of clean data give the same answer"), {
    same <- function(fit) expect_close(numbers(fit), numbers(clean), 1e-9)
    same(fit_with(fitter, Surv(time, status + 1) ~ x, trial))
    same(fit_with(
      fitter,
      survival::Surv(event = status == 1, time = time) ~ x,
      trial
    ))
    same(fit_with(
      fitter,
      Surv(as.integer(time), as.integer(status)) ~ x,
      trial
    ))
    same(fit_with(
      fitter,
      Surv(as.difftime(time, units = "weeks"), status) ~ x,
      trial
    ))
    same(fit_with(fitter, Surv(time + 3, status, origin = 3) ~ x, trial))
    same(fit_with(fitter, with(trial, Surv(time, status)) ~ x, trial))
    codes <- as.integer(trial$x)
    for (group in list(
      as.character(trial$x),
      codes > 1,
      codes / 2,
      as.Date("2020-01-01") + codes
    )) {
      same(fit_with(fitter, Surv(time, status) ~ group, trial))
    }
    odd <- stats::setNames(
      trial,
      c("weeks to relapse", "d\u00e9c\u00e8s", "a`b", ".seen")
    )
    build <- function(names) {
      symbols <- lapply(names, as.name)
      eval(bquote(Surv(.(symbols[[1]]), .(symbols[[2]])) ~ .(symbols[[3]])))
    }
    same(fit_with(fitter, build(names(odd)), odd))
    same(fit_with(
      fitter,
      Surv(time, status) ~ x,
      rbind(trial, trial),
      weights = rep(1:0, each = 23),
      subset = time > 0
    ))
    skip_if_not_installed("haven")
    skip_if_not_installed("data.table")
    same(fit_with(
      fitter,
      Surv(time, status) ~ x,
      data.table::as.data.table(trial)
    ))
    labelled <- tibble::tibble(
      time = haven::labelled(trial$time, label = "Weeks"),
      .seen = trial$time,
      status = haven::labelled(trial$status, c(Alive = 0, Dead = 1)),
      x = haven::labelled(codes, c(Maintained = 1L, Not = 2L))
    )
    same(fit_with(fitter, Surv(time, status) ~ x, labelled))
  })

  test_that(named("missing values are dropped and counted"), {
    holes <- trial[c(1:23, NA, 1, 2), ]
    holes$status[25] <- NA
    holes$x[26] <- NA
    fit <- fit_with(fitter, Surv(time, status) ~ x, holes)
    expect_close(numbers(fit), numbers(clean))
    expect_identical(nobs(fit), 23L)
    expect_output(print(fit), "3 observations deleted due to missingness")
    for (action in list(na.fail, "na.pass")) {
      expect_refusal(
        fit_with(fitter, Surv(time, status) ~ x, holes, na.action = action),
        "missing values in .*`status`"
      )
    }
  })

  test_that(
    named("an unclear status or time is an error that says what to do"),
    {
      with_status <- function(code) {
        fit_with(fitter, Surv(time, code) ~ 1, trial)
      }
      expect_refusal(
        with_status(rep_len(0:2, 23)),
        "`code` has the codes 0, 1, 2"
      )
      expect_refusal(with_status(trial$status / 2), "codes 0, 0.5")
      expect_refusal(
        fit_with(fitter, Surv(time, rep_len(0:2, 23)), trial),
        "0, 1, 2"
      )
      words <- c("Alive", "Dead")[trial$status + 1]
      expect_refusal(with_status(words), 'code == "Dead"')
      expect_refusal(with_status(factor(words)), 'code == "Dead"')
      ready <- Surv(trial$time, factor(words))
      expect_refusal(fit_with(fitter, ready, trial), '== "Dead"')

      with_time <- function(weeks) {
        fit_with(fitter, Surv(weeks, status) ~ 1, trial)
      }
      expect_refusal(
        with_time(c("12,5", trial$time[-1])),
        "`weeks`.*12,5.*read.csv2"
      )
      expect_refusal(
        with_time(factor(c("24+", trial$time[-1]))),
        "24\\+.*censoring mark"
      )
      expect_refusal(
        with_time(as.Date("2020-01-01") + trial$time),
        "`weeks` holds dates"
      )
      expect_refusal(with_time(rep("2020-01-31", 23)), "look like dates")
      expect_refusal(with_time(c(Inf, trial$time[-1])), "`weeks` has infinite")
      if (!fitter %in% c("km", "turnbull")) {
        expect_refusal(with_time(c(-1, trial$time[-1])), "`weeks` has negative")
      }
    }
  )

  test_that(named("likely slips get a warning"), {
    coded <- cbind(trial, CNSR = 1 - trial$status)
    expect_caution(fit_with(fitter, Surv(time, CNSR) ~ 1, coded), "CNSR == 0")
    expect_silent(fit_with(fitter, Surv(time, 1 - CNSR) ~ 1, coded))
    names(coded)[ncol(coded)] <- "Cnsr"
    expect_caution(fit_with(fitter, Surv(time, Cnsr) ~ 1, coded), "Cnsr == 0")
    arm <- c("Drug", "drug ")[as.integer(trial$x)]
    expect_caution(fit_with(fitter, Surv(time, status) ~ arm, trial), '"drug "')
  })

  test_that(
    named("impossible weights, no rows and unknown arguments are errors"),
    {
      formula <- Surv(time, status) ~ x
      expect_refusal(fit_with(fitter, formula, trial, weights = time - 6), "-1")
      expect_refusal(
        fit_with(fitter, formula, trial, weights = time / 0),
        "Inf"
      )
      expect_refusal(fit_with(fitter, formula, trial, weights = 1:2), "23 rows")
      expect_refusal(fit_with(fitter, formula, trial[0, ]), "no rows")
      expect_refusal(
        fit_with(fitter, formula, trial, subset = time < 0),
        "no rows"
      )
      expect_refusal(
        fit_with(fitter, Surv(time, status) ~ arms, trial),
        "`arms`"
      )
      expect_refusal(
        fit_with(fitter, formula, trial, conf.itn = 0.9),
        "mean `conf.int`"
      )
      expect_refusal(
        fit_with(fitter, formula, trial, conf.int = 95),
        "conf.int"
      )
      for (verb in list(
        predict,
        quantile,
        surv_rmst,
        tidy,
        glance,
        summary,
        plot
      )) {
        expect_refusal(verb(clean, tiems = 1), "tiems")
      }
      expect_refusal(predict(clean, 1:3e7), "limit of 50,000,000")
    }
  )

  test_that(named("events at time zero are a jump"), {
    early <- rbind(trial, transform(trial[1:2, ], time = 0, .seen = 0))
    fit <- fit_with(fitter, Surv(time, status) ~ 1, early)
    expect_identical(nobs(fit), 25L)
    if (!fitter %in% c("hazard", "presmooth")) {
      expect_close(predict(fit, c(-1, 0))$estimate, c(1, 23 / 25))
    }
  })

  test_that(named("a group with few events leaves the others alone"), {
    sparse <- rbind(
      trial,
      data.frame(
        time = c(20, 50, 7, 7, 60),
        status = c(0, 0, 1, 1, 0),
        x = c("none", "none", "once", "once", "once"),
        .seen = c(20, 50, 7, 7, 60)
      )
    )
    run <- function() fit_with(fitter, Surv(time, status) ~ x, sparse)
    if (fitter %in% c("km", "slud", "copula", "turnbull", "ecdf")) {
      expect_silent(run())
    } else {
      expect_caution(run(), '"x=none" has no events.*"x=once" has one')
    }
    fit <- quietly(run())
    # The groups of a default curve share an estimated resolution.
    moved <- if (fitter == "adaptive") 0.01 else 1e-10
    expect_close(numbers(fit[1:2]), numbers(clean), moved)
    expect_close(
      predict(fit[3], c(0, 30))$estimate,
      as.double(fitter != "hazard")
    )
    expect_true(is_valid_prediction(tidy(fit), estimator_of(fit)$types[1]))
  })
}

test_that("a formula is evaluated as model.frame evaluates it", {
  cutoff <- 60
  formulas <- list(
    Surv(time, status) ~ sex + I(age > cutoff),
    Surv(time / 7, status == 2) ~ ph.ecog,
    Surv(time, status) ~ cut(age, 3) + sex - sex,
    Surv(time, status) ~ 1
  )
  for (formula in formulas) {
    ours <- surv_km(formula, lung, weights = wt.loss^2, subset = inst > 3)
    frame <- model.frame(formula, lung, weights = wt.loss^2, subset = inst > 3)
    used <- frame[attr(terms(formula), "term.labels")]
    group <- if (length(used) > 0) {
      survival::strata(used)
    } else {
      rep(1, nrow(frame))
    }
    theirs <- surv_km(frame[[1]] ~ group, weights = model.weights(frame))
    expect_identical(ours$steps, theirs$steps)
    expect_length(ours$na.action, length(na.action(frame)))
  }
  expect_identical(surv_km(Surv(time, status) ~ ., aml)$strata, clean$strata)
  expect_refusal(surv_km(Surv(time, status) ~ sex * age, lung), "interaction")
})

test_that("a lone Surv object is read as it is with other arguments", {
  outcome <- function(fit) {
    tryCatch(
      {
        fit$call <- NULL
        fit
      },
      condition = conditionMessage
    )
  }
  weeks <- as.difftime(aml$time, units = "weeks")
  responses <- c(
    list(
      Surv(aml$time, aml$status),
      Surv(weeks, aml$status),
      Surv(aml$time, aml$status)[0],
      Surv(aml$time, replace(aml$status, 2, NA))
    ),
    lapply(c(0, -1, NA, NaN, Inf, -Inf), function(time) {
      Surv(replace(aml$time, 2, time), aml$status)
    })
  )
  for (response in responses) {
    for (fitter in list(surv_km, surv_smooth)) {
      expect_identical(
        outcome(fitter(response)),
        outcome(fitter(response, conf.int = 0.95))
      )
    }
  }
  response <- responses[[1]]
  expect_identical(surv_km(response)$call, quote(surv_km(formula = response)))
})

test_that("arguments are found when the fitter is called from a function", {
  formula <- Surv(time, status) ~ 1
  own_weights <- function(weights) surv_km(formula, aml, weights = weights)
  passed_on <- function(...) surv_km(...)
  expected <- surv_km(formula, rbind(aml, aml))$steps
  expect_identical(own_weights(rep(2, 23))$steps[names(expected)], expected)
  expect_identical(
    passed_on(formula, aml, weights = 0 * time + 2)$steps[names(expected)],
    expected
  )
})

test_that("a name that is not a column gets the likely cause", {
  capitals <- stats::setNames(aml, c("Time", "status", "x"))
  expect_refusal(
    surv_km(Surv(time, status) ~ x, capitals),
    "no column `time`. Did you mean `Time`"
  )
  expect_refusal(
    surv_km(Surv(time, status) ~ arm, aml),
    "no column `arm`. Its columns are \"time\", \"status\", \"x\""
  )
  unsplit <- utils::read.csv(text = "time;status\n9;1\n13;0")
  expect_refusal(surv_km(Surv(time, status) ~ 1, unsplit), "separator")
})

test_that("rows that end before they start are dropped with a warning", {
  expect_caution(
    fit <- surv_km(Surv(c(0, 5, 1), c(4, 5, 6), c(1, 1, 0))),
    "row\\(s\\) 2"
  )
  expect_identical(nobs(fit), 2L)
})

test_that("data from files give the clean answer, or name the cause", {
  data <- transform(aml, time = time + 0.5)
  formula <- Surv(time, status) ~ x
  expected <- numbers(surv_smooth(formula, data))
  file <- withr::local_tempfile()
  utils::write.csv(data, file, row.names = FALSE)
  cat(",,\n", file = file, append = TRUE)
  expect_identical(
    numbers(surv_smooth(formula, utils::read.csv(file))),
    expected
  )
  utils::write.csv2(data, file, row.names = FALSE)
  expect_identical(
    numbers(surv_smooth(formula, utils::read.csv2(file))),
    expected
  )
  expect_refusal(
    surv_smooth(formula, utils::read.csv(file, sep = ";")),
    "decimal"
  )

  skip_if_not_installed("haven")
  haven::write_dta(data, file)
  expect_identical(
    numbers(surv_smooth(formula, haven::read_dta(file))),
    expected
  )
  data <- data[c(1:23, 1), ]
  data$status <- haven::labelled_spss(
    c(aml$status, 9),
    c(Lost = 9),
    na_values = 9
  )
  haven::write_sav(data, file)
  read <- haven::read_sav(file, user_na = TRUE)
  expect_identical(numbers(surv_smooth(formula, read)), expected)

  skip_if_not_installed("readxl")
  sheet <- readxl::read_excel(
    readxl::readxl_example("deaths.xlsx"),
    range = "A5:F15"
  )
  expect_refusal(surv_km(Surv(`Date of death`) ~ 1, sheet), "holds dates")
  lives <- surv_km(Surv(`Date of death` - `Date of birth`) ~ `Has kids`, sheet)
  expect_identical(lives$unit, "days")
  expect_identical(lives$strata, c("Has kids=FALSE", "Has kids=TRUE"))
})
