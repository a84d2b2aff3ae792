# Each group's expected hazard, from a `ratetable` and its own subjects.

#' The expression for each dimension of a rate table, as in `survexp()`
#'
#' @param table A `ratetable`.
#' @param frame Environment: the fitter's frame.
#' @noRd
population_terms <- function(table, frame) {
  dimensions <- names(dimnames(table)) %||% attr(table, "dimid")
  written <- written_argument("rmap", frame)
  if (!is_call_to(written, "list")) {
    written <- explaining(frame$rmap, "Could not evaluate `rmap`")
  }
  terms <- if (is_call_to(written, "list")) as.list(written)[-1L] else written
  known <- sum(names(terms) %in% dimensions)
  if (!is.null(terms) && (!is.list(terms) || known < length(terms))) {
    abort(
      "`rmap` must be a list that is named by the dimensions of the rate ",
      "table, ",
      listing(dimensions),
      ", as in `list(age = age * 365.25, sex = sex, year = entry.date)`."
    )
  }
  unmapped <- lapply(stats::setNames(nm = dimensions), as.name)
  replace(unmapped, names(terms), terms)
}

#' The days in one unit of the data's time
#'
#' @param time.unit The user's `time.unit`, of any type.
#' @param unit String or `NULL`: the `difftime` unit of the data.
#' @param user String: what needs to know.
#' @noRd
days_in_unit <- function(time.unit, unit, user = "A rate table") {
  choices <- c("days", "months", "years")
  if (is.null(time.unit) || identical(time.unit, choices)) {
    time.unit <- unit %||% abort(
      user,
      " counts in days, so say what the data count in: give ",
      "`time.unit = \"days\"`, `\"months\"` or `\"years\"`."
    )
  } else {
    time.unit <- check_choice(time.unit, "time.unit", union(choices, unit))
  }
  if (!is.null(unit) && unit != time.unit) {
    reject(time.unit, "time.unit", paste("the unit of the times,", unit))
  }
  unit_days[[time.unit]]
}

#' The subjects behind a fit, read again as `update()` would read them
#'
#' @param fit A fit.
#' @param terms List, from `population_terms()`.
#' @param call The matched call of `surv_smooth()`, which may have `data`.
#' @param caller Environment: where it was made.
#' @noRd
subjects_of_fit <- function(fit, terms, call, caller) {
  if (identical(fit[["basis"]], "Cox model")) {
    abort(
      "A Cox model predicts for given covariates, so its curve has no ",
      "subjects to look up in a rate table. Give `background` as a function ",
      "of time: the population's hazard for such a person."
    )
  }
  read <- function(
    formula,
    data,
    weights,
    subset,
    na.action,
    id,
    cluster,
    adjust = NULL,
    target = NULL
  ) {
    obs <- read_observations(
      match.call(),
      environment(),
      caller,
      c("right", "counting", "interval", "causes"),
      like_survfit = TRUE,
      from = fit[["start.time"]],
      population = terms
    )
    if (is.null(obs[["adjust"]])) obs else with_variance(obs, NULL)
  }
  arguments <- as.list(fit$call)
  arguments$formula <- fit_formula(fit)
  arguments$data <- call[["data"]] %||% arguments[["data"]]
  arguments <- arguments[intersect(names(formals(read)), names(arguments))]
  advice <- "Give the rows that it was fitted to as `data`."
  obs <- withCallingHandlers(
    suppressWarnings(eval(as.call(c(read, arguments)), caller)),
    error = function(error) {
      abort(
        "`rmap` needs the subjects of the fit. ",
        conditionMessage(error),
        " ",
        advice
      )
    }
  )
  if (identical(fit$strata, "all") && !is.null(obs$groups)) {
    # One curve that is picked from a `survfit` object has lost its label.
    is_own <- function(label) {
      has_same_subjects(replace(fit, "strata", label), obs)
    }
    own <- Filter(is_own, obs$strata)
    obs$strata[length(own) == 1L & obs$strata %in% own] <- "all"
  }
  if (!has_same_subjects(fit, obs)) {
    abort("`rmap` finds other subjects than those of the fit. ", advice)
  }
  obs
}

#' Do observations have the numbers of rows, and the times, of a fit's groups?
#'
#' @param fit A fit.
#' @param obs List: observations.
#' @noRd
has_same_subjects <- function(fit, obs) {
  place <- match(fit$strata, obs$strata)
  # Some fits count the rows of weight zero, and some do not.
  if (anyNA(place) || any(obs$n[place] != fit$n) && !any(obs$weights == 0)) {
    return(FALSE)
  }
  weight <- (obs$weights %||% 1) * (obs$copies %||% 1)
  stratum <- rep_len(obs$stratum %||% 1L, row_count(obs))
  steps <- fit$steps
  totals <- switch(
    fit$type,
    right = cbind(
      rowsum(weight * exit_times(obs), stratum)[place],
      rowsum(steps$time * (steps$n.event + steps$n.censor), step_strata(fit))
    ),
    counting = cbind(
      tapply(exit_times(obs) * (weight > 0), stratum, max)[place],
      last_times(fit)
    ),
    cbind(0, 0)
  )
  all(abs(totals[, 1L] - totals[, 2L]) <= 1e-6 * abs(totals[, 2L]))
}

#' For each stratum, the hazard of its subjects' mean expected survival
#'
#' @param table A `ratetable`.
#' @param obs List: observations, with their `population`.
#' @param source List: the fit, or the same observations with their `steps`.
#' @param days Number, from `days_in_unit()`.
#' @return A list of the tables that `tabulate_background()` describes.
#' @noRd
population_hazards <- function(table, obs, source, days) {
  subjects <- new_table(obs$population)
  weight <- rep_len((obs$weights %||% 1) * (obs$copies %||% 1), nrow(subjects))
  stratum <- match(obs$strata, source$strata)[obs$stratum %||% 1L]
  stratum <- rep_len(stratum, nrow(subjects))
  kept <- weight > 0 & !is.na(stratum)
  if (!is.null(obs[["id"]])) {
    # A subject's earliest row says where it stands.
    rows <- which(kept)[order(exit_times(obs)[kept])]
    kept[rows] <- !duplicated(data.frame(obs[["id"]], stratum)[rows, ])
  }
  kept <- kept & is_mapped(subjects, kept, stratum, source$strata)
  subjects <- take(subjects, kept)
  warn_of_mapped_units(subjects)
  subjects[] <- lapply(subjects, function(x) {
    if (inherits(x, "difftime")) as.double(x, units = "days") else x
  })
  if (obs$type == "counting") {
    entry <- days * response_columns(obs)[[1L]][kept]
    warn_of_age_scale(subjects[["age"]], entry)
  }

  # `survexp()` takes no weights, so those of like weight form a class.
  weight <- weight[kept]
  logs <- log(pmax(weight, mean(weight) / 1000))
  share <- (logs - min(logs)) / max(diff(range(logs)), 1e-8)
  class <- pmax(ceiling(weight_classes * share), 1)
  cell <- (stratum[kept] - 1) * weight_classes + class
  subjects$.cell <- match(cell, sort(unique(cell)))
  first <- floor(min(last_times(source)) * days / 365.25)
  youngest <- if (is.numeric(subjects[["age"]])) min(subjects[["age"]]) else 0
  check_ages_reached(youngest / 365.25, max(last_times(source)) * days / 365.25)
  last <- max(first + 1, ceiling(oldest_age - youngest / 365.25))
  times <- 365.25 * first:last
  expected <- explaining(
    survival::survexp(~.cell, subjects, times = times, ratetable = table),
    "Could not match `rmap` to the rate table"
  )
  alive <- t(matrix(expected$surv, length(times))) * c(rowsum(weight, cell))
  alive <- rowsum(alive, (sort(unique(cell)) - 1) %/% weight_classes)
  lapply(seq_len(nrow(alive)), function(k) {
    hazard <- pmax(-diff(log(alive[k, ])), 0) / 365.25 * days
    known <- which(is.finite(hazard))
    step_background(times[known] / days, unname(hazard[known]))
  })
}

# Subjects are followed in yearly steps to this age, and in this many classes of
# weight. The hazard is level from then on, as it is in the rate tables.
oldest_age <- 110
weight_classes <- 64

#' Refuse ages that nobody has
#'
#' @param youngest Number: the least age at time zero, in years.
#' @param followed Number: the longest follow-up, in years.
#' @noRd
check_ages_reached <- function(youngest, followed) {
  if (youngest < 0 || youngest + followed > oldest_age + 10) {
    abort(
      sprintf("By `rmap`, the youngest subject is %.3g years old. ", youngest),
      sprintf("By `time.unit`, follow-up lasts %.4g years. ", followed),
      "One of the two must be wrong."
    )
  }
}

#' Which subjects have every value that the rate table needs?
#'
#' @param subjects Data frame: those values.
#' @param kept Logical: the subjects that count.
#' @param stratum Integer: each one's stratum.
#' @param strata Character: their labels.
#' @noRd
is_mapped <- function(subjects, kept, stratum, strata) {
  whole <- stats::complete.cases(subjects)
  empty <- tabulate(stratum[kept & whole], length(strata)) == 0L
  if (any(empty)) {
    abort("`rmap` is missing for all of group ", listing(strata[empty]), ".")
  }
  if (!all(whole[kept])) {
    warn(
      "`rmap` is missing in ",
      big(sum(!whole[kept])),
      " row(s). They count in the fit, but not in their group's background."
    )
  }
  whole
}

#' @inheritParams is_mapped
#' @noRd
warn_of_mapped_units <- function(subjects) {
  within <- function(x, ends) is.numeric(x) && is_within(max(x), ends)
  if (within(subjects[["age"]], c(18, 12 * oldest_age))) {
    warn(
      "The greatest `age` in `rmap` is ",
      format(max(subjects[["age"]])),
      ", which a rate table reads as days. If it is in years, write ",
      "`age = age * 365.25`; if in months, `age = age * 365.25 / 12`. If it ",
      "is in days, a `difftime` says so."
    )
  }
  if (within(subjects[["year"]], c(1850, 2100))) {
    warn(
      "`year` in `rmap` looks like a calendar year, but a rate table needs a ",
      "date. Write it as `as.Date(paste0(year, \"-07-01\"))`."
    )
  }
}

#' Warn if the time scale is age, and `rmap` adds the age at entry again
#'
#' @param age Any object: each subject's age at time zero, in days.
#' @param entry Double: its time of entry, in days.
#' @noRd
warn_of_age_scale <- function(age, entry) {
  gap <- if (is.numeric(age)) stats::median(abs(age - entry))
  if (isTRUE(gap < stats::median(entry) / 10)) {
    warn(
      "The times seem to be ages, and `rmap` gives the age at entry, so age ",
      "is counted twice. `rmap` describes time zero, which on an age scale is ",
      "birth. Write `rmap = list(age = 0, year = birth.date)`."
    )
  }
}
