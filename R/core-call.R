session <- new.env(parent = emptyenv())

.onLoad <- function(libname, pkgname) {
  # The core notices later forks itself, but not one that it was loaded in.
  session$forked <- isNamespaceLoaded("parallel") &&
    isTRUE(get0("isChild", asNamespace("parallel"), ifnotfound = list)())
  .Call(wrap__run_routine, "claim_process", list(), 0L)
}

#' Run a routine of the Rust core
#'
#' @param routine String: its name in `src/rust/src/routines/mod.rs`.
#' @param ... Its named arguments.
#' @noRd
core <- function(routine, ...) {
  result <- .Call(wrap__run_routine, routine, list(...), thread_limit())
  if (is.null(result)) {
    # R raised an error in the core, which has now freed all that it held.
    .Call(wrap__resume_jump)
  }
  if (is.list(result) && !is.null(result[[".failure"]])) {
    raise_failure(result[[".failure"]], result$detail)
  }
  result
}

#' The user's limit on threads, or 0 for none
#' @noRd
thread_limit <- function() {
  threads <- getOption("saddlesurv.threads")
  if (session$forked) {
    1L
  } else if (is.null(threads)) {
    0L
  } else {
    as.integer(check_count(threads, "options(saddlesurv.threads)", most = 1024))
  }
}

#' @param kind String, as the core returned it.
#' @param detail String; or a number of bytes, or R's own error for a time
#'   limit.
#' @noRd
raise_failure <- function(kind, detail) {
  switch(
    kind,
    interrupt = {
      # The core took R's interrupt in order to stop cleanly. Pass it on.
      signalCondition(structure(list(), class = c("interrupt", "condition")))
      invokeRestart("abort")
    },
    time_limit = stop(detail),
    memory = abort(
      "There is not enough memory: the work needs up to ",
      big(ceiling(detail / 2^20)),
      " MB more. Free some, round the times, or fit fewer rows or groups."
    ),
    refusal = abort("Cannot go on: ", detail, "."),
    malformed = abort(
      "The fit is damaged: its `",
      detail,
      "` is missing or was changed. ",
      "Fit it again."
    ),
    abort(
      "saddlesurv failed inside its core (",
      detail,
      "). Unless the fit was ",
      "edited by hand, this is a bug: please report it."
    )
  )
}

#' Wrap a user's function for the core, which probes it widely and steps back
#' from wherever it fails
#'
#' @param f Function of a double vector.
#' @return A function that gives doubles, `NULL` if `f` fails, or the error of a
#'   time limit, which is no failure of `f`.
#' @noRd
forgiving <- function(f) {
  force(f)
  limits <- gettext(
    paste0(
      "reached ",
      c("", "session "),
      rep(c("elapsed", "CPU"), each = 2),
      " time limit"
    ),
    domain = "R"
  )
  function(x) {
    tryCatch(as.double(suppressWarnings(f(x))), error = function(error) {
      if (conditionMessage(error)[1] %in% limits) error
    })
  }
}

#' Run a routine of the core that takes a horizon
#'
#' @param horizon List, from `check_horizon()`; or `NULL`.
#' @inheritParams core
#' @noRd
core_within <- function(routine, horizon, ...) {
  core(
    routine,
    tau = horizon$tau,
    from = horizon$from,
    discount = horizon$discount,
    ...
  )
}
