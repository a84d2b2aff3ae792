#' Read and check data with competing risks
#'
#' @inheritParams read_observations
#' @param censored The user's `censored`, of any type.
#' @return The list of `read_observations()`, whose status says whether any
#'   event occurred. It also has `causes`, their labels; `cause`, each row's
#'   number among them, or 0; and `censored`, the labels of censoring.
#' @noRd
read_causes <- function(call, frame, caller, censored = NULL, from = NULL) {
  types <- c("right", "counting", "causes")
  obs <- read_observations(call, frame, caller, types, from = from)
  obs$response <- response_columns(obs)
  last <- length(obs$response)
  name <- obs$names[[last]] %||% "status"
  status <- obs$response[[last]]
  if (!is.factor(status)) {
    codes <- if (is.logical(status)) c(FALSE, TRUE) else obs$event - 1:0
    status <- coded(match(status, codes), as.character(codes))
  }
  levels <- levels(status)
  obs$censored <- censoring_levels(censored, levels, name)
  obs$causes <- setdiff(levels, obs$censored)
  warn_of_blank_label(c(obs$causes, if (is.null(censored)) obs$censored), name)
  check_cause_count(obs$causes, name)
  obs$cause <- match(levels, obs$causes, nomatch = 0L)[status]
  obs$response[[last]] <- obs$cause > 0L
  obs$event <- 1
  obs
}

#' The levels of a status that mean censoring
#'
#' @param censored The user's `censored`, of any type.
#' @param levels Character: all the levels.
#' @param name String: what the user calls the status.
#' @noRd
censoring_levels <- function(censored, levels, name) {
  if (is.null(censored)) {
    check_cause_codes(levels, name)
    return(evident_censoring(levels, name))
  }
  # A subgroup may lack a code of censoring. But a value that is absent may also
  # be a slip, which would make a cause of the real one.
  named <- if (is.atomic(censored)) as.character(censored)
  absent <- setdiff(named, levels)
  rivals <- is_like_censoring(setdiff(levels, named))
  if (is.null(named) || length(absent) > 0L && any(rivals)) {
    reject(
      censored,
      "censored",
      paste0(
        "among the values of `",
        name,
        "` (",
        listing(levels, most = 12L),
        "), or `character()` if nobody is censored"
      )
    )
  }
  if (!any(named %in% levels) && !all(is_like_censoring(absent))) {
    warn(
      sprintf("No value of `%s` is %s, so nobody is ", name, listing(absent)),
      "censored. If that is right, give `censored = character()`."
    )
  }
  intersect(levels, named)
}

#' @param labels Character: values of a status.
#' @noRd
is_like_censoring <- function(labels) {
  pattern <- "^\\W*(0|false)\\W*$|cens|alive|none|free|^no\\b"
  grepl(pattern, labels, ignore.case = TRUE, useBytes = TRUE)
}

#' The one level that says that it means censoring
#'
#' The order of the levels is no guide, because `factor()` makes it
#' alphabetical. Nor is a word such as "alive": discharge alive is an event.
#'
#' @inheritParams censoring_levels
#' @noRd
evident_censoring <- function(levels, name) {
  matching <- function(pattern) {
    levels[grepl(pattern, levels, ignore.case = TRUE, useBytes = TRUE)]
  }
  evident <- matching("^\\W*(0|false|cens|censor(ed|ing)?)\\W*$")
  possible <- union(evident, matching("cens"))
  if (length(evident) == 1L && length(possible) == 1L) {
    return(evident)
  }
  likely <- c(possible, levels[is_like_censoring(levels)], levels)
  abort(
    "It is not clear which value of `",
    name,
    "` means censoring: its values are ",
    listing(levels, most = 12L),
    ". Name it, as in `censored = ",
    listing(c(likely, "alive")[1L]),
    "`. You may name several, or give `censored = character()` if nobody is ",
    "censored."
  )
}

#' @param causes Character: their labels.
#' @inheritParams censoring_levels
#' @noRd
check_cause_count <- function(causes, name) {
  if (length(causes) == 0L) {
    abort(
      "Every value of `",
      name,
      "` means censoring, so there is no cause to estimate. Check `censored`."
    )
  }
  if (length(causes) > max_causes) {
    abort(
      "The status `",
      name,
      "` has ",
      big(length(causes)),
      " causes, above the limit of ",
      max_causes,
      ". Merge the rare ones, and drop unused levels."
    )
  }
}

#' Refuse subjects who are at risk twice at once, or after their event
#'
#' @param obs List: observations with an `id`.
#' @noRd
check_first_events <- function(obs) {
  exit <- exit_times(obs)
  sorted <- order(match(obs$id, obs$id), exit)
  this <- sorted[-length(sorted)]
  following <- sorted[-1L]
  same <- obs$id[this] == obs$id[following]
  entry <- if (obs$type == "counting") obs$response[[1L]] else exit - Inf
  # The same tolerance as for tied times.
  overlap <- entry[following] < exit[this] * (1 - sqrt(.Machine$double.eps))
  refuse <- function(faulty, problem) {
    if (any(faulty)) {
      subjects <- listing(unique(obs$id[this[faulty]]))
      abort("The rows of `id` ", subjects, problem)
    }
  }
  refuse(
    same & overlap,
    paste(
      " overlap in time. Give each subject one row, or rows that follow one",
      "another as `Surv(start, stop, status)`."
    )
  )
  refuse(
    same & obs$cause[this] > 0L,
    paste(
      " go on after an event. Competing risks concern the first event only, so",
      "drop the later rows, or fit a multi-state model with `survfit()`."
    )
  )
}
