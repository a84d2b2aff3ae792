# The options that every kind of plot shares, checked in one place.

#' A plot method's arguments, checked, with a default for any that it lacks
#'
#' @param frame Environment: the method's frame. It may have any of the
#'   arguments of `plot.saddlesurv_fit()`.
#' @param unit String or `NULL`: the `difftime` unit of the times.
#' @return A named list.
#' @noRd
plot_options <- function(frame, unit = NULL) {
  defaults <- formals(plot.saddlesurv_fit)
  defaults <- defaults[setdiff(names(defaults), c("x", "..."))]
  options <- lapply(defaults, eval)
  given <- intersect(names(defaults), names(frame))
  options[given] <- mget(given, frame)

  flags <- c("conf.int", "steps", "percent", "guide.median", "stacked")
  options[flags] <- Map(check_flag, options[flags], flags)
  options$pval <- check_pval(options$pval)
  optional <- function(name, check, ...) {
    if (!is.null(options[[name]])) check(options[[name]], name, ...)
  }
  times <- function(name, ...) optional(name, check_times, unit, ...)
  range <- "two finite numbers, the smaller first"
  is_range <- function(x) is.finite(x) & x[1L] < x[2L]
  checked <- list(
    xlim = times("xlim", range, is_range, size = 2L),
    xmax = times("xmax", "a finite number", is.finite, size = 1L),
    guide.time = times("guide.time", "finite numbers", is.finite),
    ylim = optional("ylim", check_numbers, range, is_range, size = 2L),
    breaks = optional("breaks", check_breaks),
    xscale = stats::setNames(
      check_positive(options$xscale, "xscale"),
      names(options$xscale)
    ),
    log = check_log(options$log),
    mark.time = check_marks(options$mark.time),
    legend = check_legend(options$legend),
    risk.table = check_risk_rows(options$risk.table),
    risk.weighted = optional("risk.weighted", check_flag)
  )
  options[names(checked)] <- checked
  if (options$percent && isTRUE(options$ylim[2L] >= 2)) {
    options$ylim <- options$ylim / 100
  }
  for (name in c("xlab", "ylab", "main", "legend.title")) {
    optional(name, check_title)
  }
  if (!is.null(options$xlim) && !is.null(options$xmax)) {
    abort("`xlim` and `xmax` both set the end of the time axis. Give one.")
  }
  options
}

#' @param x The user's argument, of any type.
#' @return Logical, named `x` and `y`: which axes are logarithmic.
#' @noRd
check_log <- function(x) {
  axes <- if (isTRUE(x)) "y" else if (isFALSE(x)) "" else x
  if (!is_one_string(axes) || !axes %in% c("", "x", "y", "xy", "yx")) {
    reject(x, "log", "\"x\", \"y\", \"xy\", TRUE or FALSE")
  }
  c(x = grepl("x", axes), y = grepl("y", axes))
}

is_one_string <- function(x) is.character(x) && length(x) == 1L && !is.na(x)

check_breaks <- function(x, name) {
  check_numbers(
    x,
    name,
    "finite numbers, or one positive number for their spacing",
    function(x) length(x) > 0L && all(is.finite(x), length(x) > 1L || x > 0)
  )
}

check_marks <- function(x) {
  if (!isTRUE(x) && !isFALSE(x) && !identical(x, "all")) {
    reject(x, "mark.time", "TRUE, FALSE or \"all\"")
  }
  x
}

check_legend <- function(x) {
  if (isTRUE(x) || isFALSE(x)) {
    return(x)
  }
  check_choice(x, "legend", names(anchors))
}

check_title <- function(x, name) {
  if (!is.language(x) && !(is.atomic(x) && length(x) == 1L)) {
    reject(x, name, "a string or an expression")
  }
}

#' @param x The user's `risk.table`, of any type.
#' @return Character: the counts wanted, by their names in `risk_headings`.
#' @noRd
check_risk_rows <- function(x) {
  known <- names(risk_headings)
  if (isTRUE(x) || isFALSE(x)) {
    return(known[seq_len(x)])
  }
  if (!is.character(x) || length(x) == 0L || !all(x %in% known)) {
    reject(x, "risk.table", paste("TRUE, FALSE or some of", listing(known)))
  }
  unique(x)
}

# Graphical parameters that change no layout, and so can be put back afterwards.
text_parameters <- c(
  "las",
  "cex.axis",
  "cex.lab",
  "cex.main",
  "col.axis",
  "col.lab",
  "col.main",
  "font.axis",
  "font.lab",
  "font.main",
  "family",
  "mgp",
  "tcl",
  "bty"
)

#' @param ... A plot method's further arguments.
#' @return Them, as a list.
#' @noRd
check_graphical <- function(...) {
  unknown <- setdiff(...names() %||% character(...length()), text_parameters)
  if (length(unknown) > 0L) {
    own <- setdiff(names(formals(sys.function(sys.parent()))), "...")
    refuse_argument(unknown[1L], c(own, text_parameters))
  }
  list(...)
}
