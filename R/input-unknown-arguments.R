# Answers an argument that nothing takes, with our name for it where it is one
# of survival's, survminer's or muhaz's.

#' @param ... Arguments that no parameter took.
#' @noRd
check_no_dots <- function(...) {
  if (...length() == 0L) {
    return(invisible())
  }
  known <- setdiff(names(formals(sys.function(sys.parent()))), "...")
  refuse_argument(c(...names(), "")[1], known)
}

#' @param given String: the name of an argument that nothing takes.
#' @param known Character: the arguments that there are.
#' @noRd
refuse_argument <- function(given, known) {
  if (is.na(given) || given == "") {
    abort(
      "Found an argument with no name that nothing takes. Name it as one of ",
      listing(known, quote = FALSE, most = 20L),
      "."
    )
  }
  abort(
    "Unknown argument `",
    given,
    "`. ",
    counterpart(given, known) %||% nearest_argument(given, known),
    "The arguments are ",
    listing(known, quote = FALSE, most = 40L),
    "."
  )
}

#' @inheritParams refuse_argument
#' @return A sentence, or `NULL` if no argument is spelt much like `given`.
#' @noRd
nearest_argument <- function(given, known) {
  close <- known[startsWith(known, given)]
  if (length(close) == 0L) {
    close <- known[utils::adist(given, known) <= nchar(given) / 2.5]
  }
  if (length(close) > 0L) {
    nearest <- close[which.min(utils::adist(given, close))]
    paste0("Did you mean `", nearest, "`? ")
  }
}

#' @inheritParams refuse_argument
#' @return A sentence, or `NULL` if `given` is no other package's argument.
#' @noRd
counterpart <- function(given, known) {
  ours <- intersect(renamed_arguments[[given]], known)
  if (length(ours) > 0L) {
    return(paste0("Use `", ours[1L], "` for that here. "))
  }
  for (entry in replaced_arguments) {
    if (given %in% entry$theirs && any(entry$beside %in% known)) {
      return(paste0(entry$advice, " "))
    }
  }
  NULL
}

# Their name, and ours: the first that the function has.
renamed_arguments <- list(
  alpha = "conf.int",
  conf.level = c("conf.int", "level"),
  level = "conf.int",
  t0 = "start.time",
  rmean = "tau",
  print.rmean = "rmean",
  newdata = "times",
  bw.grid = "bandwidth",
  bw.method = "bandwidth",
  b.cor = "boundary",
  kern = "kernel",
  palette = "col",
  color = "col",
  linetype = "lty",
  size = "lwd",
  title = "main",
  censor = "mark.time",
  break.time.by = "breaks",
  break.x.by = "breaks",
  xlim = "xmax",
  surv.median.line = "guide.median",
  surv.scale = "percent",
  yscale = "percent",
  pval.method = "pval",
  fun = "type"
)

#' @param theirs Character: arguments that have no counterpart of the same kind.
#' @param beside Character: the advice suits a function with one of these.
#' @param ... Character: the advice, in pieces.
#' @noRd
replaced <- function(theirs, beside, ...) {
  list(theirs = theirs, beside = beside, advice = paste(...))
}

replaced_arguments <- list(
  replaced(
    "type",
    "formula",
    "In `surv_km()`, survfit's `type = \"fleming-harrington\"` is",
    "`stype = 2`, and `\"fh2\"` is `stype = 2, ctype = 2`."
  ),
  replaced(
    "error",
    "formula",
    "The variance is Greenwood's. In `surv_km()`, `stype = 2` gives",
    "Tsiatis's with the curve that it belongs to."
  ),
  replaced(
    "se.fit",
    c("formula", "times"),
    "Standard errors are always computed. In `surv_km()`,",
    "`conf.type = \"none\"` leaves out the limits."
  ),
  replaced(
    "conf.lower",
    "formula",
    "The lower limit is always the usual one; `conf.type` in `surv_km()`",
    "chooses its scale."
  ),
  replaced(
    c("etype", "istate"),
    "formula",
    "For competing risks, give `surv_incidence()` a factor as the status."
  ),
  replaced(
    c("id", "cluster", "robust", "adjust", "target"),
    "formula",
    "`surv_km()` and `surv_smooth()` take it."
  ),
  replaced(
    c("stype", "ctype", "conf.type", "timefix", "start.time"),
    "formula",
    "`surv_km()` takes it, and `surv_smooth()` can smooth that fit."
  ),
  replaced(
    c("influence", "model", "entry", "time0"),
    "formula",
    "A fit keeps no such extras. For the curve and the numbers at risk at any",
    "time, use `summary(fit, times = )`."
  ),
  replaced(
    c("data.frame", "dosum"),
    "rmean",
    "`as.data.frame()` of the summary gives its table, in which events are",
    "summed since the time before."
  ),
  replaced(
    c("conf.int", "conf.type", "conf.level", "level"),
    c("probs", "times", "tau"),
    "Limits are always given, as the fit was asked for them. Change them with",
    "`update(fit, conf.int = 0.9)`."
  ),
  replaced(
    "scale",
    c("probs", "times", "tau"),
    "Divide the times in the formula, as in `Surv(time / 365.25, status)`."
  ),
  replaced(
    "data",
    "risk.table",
    "A fit holds all that its plot needs, so leave it out."
  ),
  replaced(
    c("ggtheme", "tables.theme", "font.main", "font.x", "font.y"),
    "risk.table",
    "`autoplot()` gives a ggplot, so add a theme to it with `+`."
  ),
  replaced(
    c("cumevents", "cumcensor"),
    "risk.table",
    "Use `risk.table = c(\"n.risk\", \"cum.event\", \"cum.censor\")`."
  ),
  replaced(
    c("subtitle", "caption"),
    "risk.table",
    "`autoplot()` gives a ggplot, so add `labs()` to it with `+`."
  ),
  replaced(
    "facet.by",
    "risk.table",
    "Put that variable in the formula, and add `facet_wrap()` to",
    "`autoplot(fit)` with `+`."
  )
)
