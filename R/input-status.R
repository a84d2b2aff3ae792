# A status with several causes: refused by the single-event fitters, and kept
# as a factor for `read_causes()`.

# Each cause takes 24 bytes for each distinct time.
max_causes <- 100L

#' A status column as numbers, or as a factor if it holds text
#'
#' @param x The column, of any type.
#' @param name String: what the user calls it.
#' @param causes Logical: does the fitter take competing risks?
#' @param is_mstate Logical: did the user say that it holds causes?
#' @noRd
read_status <- function(x, name, causes, is_mstate = FALSE) {
  if (is.character(x) || is.factor(x) || is_mstate) {
    if (causes) {
      return(as_causes(x, name))
    }
    check_one_cause(x, name)
  }
  as_status(x, name)
}

#' A status as a factor, if it has whole-number codes other than 0/1 or 1/2
#'
#' @param x The result of `read_status()`.
#' @param scan List: the scan of the columns, of which the status is the last.
#' @inheritParams read_status
#' @noRd
with_causes <- function(x, name, causes, scan) {
  last <- length(scan$max)
  least <- scan$min[last]
  most <- scan$max[last]
  is_binary <- all(least >= 0, most <= 2, most - least <= 1)
  is_whole <- scan$fractional[last] == 0 && is.finite(most - least)
  if (all(is_binary, !causes) && is_cnsr(name)) {
    warn(
      sprintf("The status `%s` is read with its larger code as the ", name),
      "event, but clinical data sets code censoring as 1. If yours does, use `",
      name,
      " == 0`."
    )
  }
  if (any(is_binary, !is_whole, is.factor(x))) {
    return(x)
  }
  if (causes) {
    return(as_causes(x, name))
  }
  check_one_cause(x, name)
  x
}

#' @inheritParams read_status
#' @noRd
as_causes <- function(x, name) {
  x <- as_group(x, name, length(x))
  if (!is.factor(x) && !is.character(x)) {
    x <- plain_numbers(x)
  }
  if (is.factor(x) && anyNA(levels(x))) {
    x <- factor(x, levels(x))
  }
  if (is.factor(x)) {
    warn_of_odd_labels(levels(x), name, blank = FALSE)
    return(x)
  }
  labels <- as_levels(x, name, blank = FALSE)
  coded(labels$codes, labels$levels)
}

#' The columns of a multi-state `Surv` object, with the status as a factor
#'
#' @param surv A `Surv` object.
#' @inheritParams read_status
#' @noRd
cause_columns <- function(surv, causes) {
  states <- attr(surv, "states")
  levels <- attr(surv, "inputAttributes")$event$levels
  if (length(levels) != length(states) + 1L) {
    levels <- c(attr(surv, "clabel") %||% "censored", states)
  }
  columns <- response_columns(list(response = surv))
  last <- length(columns)
  status <- coded(columns[[last]] + 1, levels)
  if (!causes) {
    check_one_cause(status, "status")
    abort(
      "The status is a factor, which `Surv()` takes for competing risks. Say ",
      "which level is the event, as in `Surv(time, status == ",
      listing(likely_event(states)),
      ")`."
    )
  }
  columns[[last]] <- as_causes(status, "status")
  columns
}

#' Refuse a status with three or more values, for a single-event fitter
#'
#' @inheritParams read_status
#' @noRd
check_one_cause <- function(x, name) {
  values <- sort(unique(if (is.factor(x)) as.character(x) else x))
  if (length(values) < 3L) {
    return(invisible())
  }
  check_cause_codes(values, name)
  event <- if (is.character(values)) likely_event(values) else max(values)
  abort(
    "The status `",
    name,
    if (is.character(values)) "` has the values " else "` has the codes ",
    listing(values),
    ". If they stand for competing risks, use `surv_incidence()`, which gives ",
    "the probability of each kind of event, or give `surv_test()` a `cause`. ",
    "`surv_hr()` takes one too. ",
    one_cause_advice(paste0("`", name, " == ", listing(event), "`"))
  )
}

#' Is a status the column of a clinical data set that codes the event as 0?
#'
#' @inheritParams read_status
#' @noRd
is_cnsr <- function(name) {
  pattern <- "^((as.)?factor\\()?([[:alnum:]._]+(\\$|\\[\\[\"))?CNSR[]\")]*$"
  # A cheap look first, because the full pattern would slow every small fit.
  any(endsWith(name, c("R", "r", "]", ")"))) && grepl(pattern, name, TRUE)
}

#' Refuse codes that are likelier to be reasons for censoring than causes
#'
#' @inheritParams read_status
#' @noRd
check_cause_codes <- function(x, name) {
  codes <- sort(unique(if (is.factor(x)) as.character(x) else x))
  if (is_cnsr(name) || any(grepl("^-[0-9]+$", codes))) {
    abort(
      sprintf("The status `%s` has the codes %s. ", name, listing(codes)),
      if (grepl("CNSR", name, ignore.case = TRUE)) {
        paste(
          "In clinical data sets, `CNSR` is 0 for an event, and its other",
          "codes are reasons for censoring. Write `Surv(time, CNSR == 0)`."
        )
      } else {
        paste(
          "A negative code may stand for censoring, a cause or a missing",
          "value. For one kind of event, name it, as in",
          sprintf("`%s == %s`.", name, listing(codes[length(codes)]))
        )
      },
      " For competing risks, name the codes of censoring in the argument ",
      "`censored` of `surv_incidence()`."
    )
  }
}

#' @param example String: code that picks one event.
#' @noRd
one_cause_advice <- function(example) {
  paste0(
    "Naming one event, as in ",
    example,
    ", treats the others as censoring. That gives its cause-specific hazard, ",
    "but one minus the survival curve then overstates its risk, because those ",
    "who had a competing event count as if they could still have this one."
  )
}
