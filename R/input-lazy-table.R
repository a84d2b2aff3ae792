# The database runs one GROUP BY on the columns that the call mentions. No
# expression is translated into SQL, whose rules for dates, rounding, division
# and missing values differ from R's and between engines.

#' Fitting data that live in a database
#'
#' Any fitter's `data` may be a lazy 'dbplyr' table. The database counts the
#' rows for each combination of the columns that the call mentions, and returns
#' only those counts. The result is the fit that `dplyr::collect(data)` would
#' give, or else an error that says why it cannot be had.
#'
#' @section Expressions:
#' The formula and arguments such as `weights` and `subset` are evaluated by R,
#' on the counts, and are never translated into SQL. They can therefore use any
#' R function, and follow R's rules for dates, rounding and missing values.
#'
#' Arithmetic, comparisons and common functions such as `ifelse()`, `factor()`
#' and `cut()` need only the counts. For any other expression, such as
#' `age > median(age)`, R rebuilds the columns that it uses at full length. So
#' it does for every column when `id` or `cluster` is given. Both are limited to
#' tables of 50 million rows.
#'
#' The rows of a table have no order. An expression that depends on their order
#' is refused, as are row numbers and vectors from outside the table.
#'
#' @section Keeping the counts small:
#' Little is saved if nearly every row has its own combination of values, as
#' with unrounded times or a pair of dates. Compute the variable in the database
#' first, with `dplyr::mutate()`, and choose rows with `dplyr::filter()`. Those
#' steps follow the database's rules, and can use its own functions. The
#' covariates in `adjust` are counted like any other column, so round them too.
#'
#' @section Types:
#' Most databases have no factors, so groups come in alphabetical order unless
#' the formula says `factor(group, levels = ...)`. SQLite has neither logical
#' values nor dates: they arrive as numbers or text, just as they do from
#' `collect()`.
#'
#' Labels that differ in any way are separate groups, even in a column whose
#' collation ignores case. For this the database must have the functions `MD5()`
#' and `CONCAT()`, unless it is SQLite, MySQL, MariaDB or SQL Server.
#'
#' The queries have been run on SQLite, PostgreSQL, DuckDB and Spark.
#'
#' @name saddlesurv-databases
#' @examplesIf requireNamespace("dbplyr") && requireNamespace("RSQLite")
#' connection <- DBI::dbConnect(RSQLite::SQLite(), ":memory:")
#' lung <- dplyr::copy_to(connection, survival::lung, "lung")
#' surv_smooth(Surv(time, status) ~ sex, data = lung, subset = age > 60)
#' surv_km(Surv(time, status) ~ I(age > median(age)), data = lung)
#' DBI::dbDisconnect(connection)
NULL

#' As `read_variables()`, with a row for each combination of values
#'
#' @param table A lazy table.
#' @inheritParams read_variables
#' @noRd
read_lazy_variables <- function(model, table, arguments) {
  if (!is_call_to(model$response, "Surv")) {
    abort(
      "With a lazy table, write the response as `Surv(time, status)`. ",
      "Otherwise fetch the rows first, with `dplyr::collect()`."
    )
  }
  surv <- surv_arguments(model$response)
  # The status is judged on all rows, as it is in memory, so `subset` is no
  # filter but one more variable.
  written <- c(surv, model$groups, lapply(arguments, `[[`, "expr"))
  mentioned <- unlist(lapply(written, variable_names))
  counts <- count_rows(table, intersect(colnames(table), mentioned))
  named <- unlist(lapply(written, all.names))
  counts$unfetched <- setdiff(colnames(table), named)
  if (any(c("id", "cluster") %in% names(arguments))) {
    rows <- uncounted_rows(counts, "`id` or `cluster`")
    counts$columns <- lapply(counts$columns, `[`, rows)
    counts$copies <- rep.int(1, length(rows))
  }

  # Each expression becomes the name of a column that holds its value.
  columns <- list()
  as_column <- function(expr) {
    if (!is.language(expr) && length(expr) <= 1L) {
      return(expr)
    }
    if (is.symbol(expr) && !label_of(expr) %in% colnames(table)) {
      header <- stats::setNames(nm = colnames(table))
      check_outside_data(label_of(expr), header, model$env)
    }
    value <- evaluate_on_counts(expr, counts, model$env)
    if (is.null(value)) {
      return(NULL)
    }
    columns[[label_of(expr)]] <<- value
    as.name(label_of(expr))
  }
  model$response <- as.call(c(quote(Surv), lapply(surv, as_column)))
  model$groups <- lapply(model$groups, as_column)
  arguments <- Map(
    counted_argument,
    arguments,
    names(arguments),
    MoreArgs = list(counts = counts, env = model$env)
  )
  read_variables(model, columns, arguments, counts$copies)
}

#' An argument such as `weights`, with a value for each row of the counts
#'
#' @param argument List: an element of `row_expressions()`.
#' @param name String: its name.
#' @inheritParams evaluate_on_counts
#' @noRd
counted_argument <- function(argument, name, counts, env) {
  value <- evaluate_on_counts(argument$expr, counts, env, argument$value)
  if (name == "subset" && !is.null(value)) {
    # SQLite stores a logical column as 0 and 1.
    coded <- length(value) == length(counts$copies) &&
      any(variable_names(argument$expr) %in% names(counts$columns)) &&
      all(value %in% c(0, 1, NA))
    if (!is.logical(value) && !(coded && is.numeric(value))) {
      abort("With a lazy table, `subset` must be a condition, not row numbers.")
    }
    value <- as.logical(value)
  }
  list(expr = argument$expr, value = function(data) value)
}

#' Count the rows of each combination of values, in the database
#'
#' @param table A lazy table.
#' @param names Character: some of its columns.
#' @return A list: `columns`, the combinations; and `copies`, their counts.
#' @noRd
count_rows <- function(table, names) {
  if (length(names) == 0L) {
    abort(
      "The formula mentions no column of `data`. Its columns are ",
      listing(colnames(table), most = 12L),
      "."
    )
  }
  # dbplyr merges a later step into the user's query where it thinks that it
  # can, and is wrong after `distinct()`. A subquery keeps the two apart. It
  # may warn that it drops the order of the rows, which does not matter here.
  query <- suppressWarnings(dbplyr::sql_render(table, subquery = TRUE))
  table <- dplyr::tbl(dbplyr::remote_con(table), query)
  table <- dplyr::select(table, dplyr::all_of(!!names))
  text_in <- function(rows) names[vapply(rows[names], is.character, NA)]
  text <- text_in(fetch(utils::head(table, 0L)))
  counts <- fetch(count_query(table, names, text))
  # SQLite knows the type of a computed column only once it has rows.
  if (!all(text_in(counts) %in% text)) {
    counts <- fetch(count_query(table, names, text_in(counts)))
  }
  # The database may return them in any order, and sums of weights would follow
  # it.
  counts <- take(counts, row_order(counts[names]))
  list(
    columns = as.list(counts)[names],
    copies = as.double(counts[[length(counts)]])
  )
}

#' The query for the counts, whose last column holds them
#'
#' A collation can make "a" equal to "A" or "a ", so text is grouped by a digest
#' of its bytes as well.
#'
#' @param text Character: those of `names` that hold text.
#' @inheritParams count_rows
#' @noRd
count_query <- function(table, names, text) {
  connection <- dbplyr::remote_con(table)
  # A pool knows the class of its connections.
  kinds <- if (inherits(connection, "Pool")) connection$objClass
  kinds <- c(kinds, class(connection))
  digests <- lapply(text, function(name) {
    column <- as.name(name)
    if (any(grepl("SQLite|MySQL|MariaDB", kinds))) {
      call("HEX", column)
    } else if ("Microsoft SQL Server" %in% kinds) {
      text <- call("CONVERT", dbplyr::sql("NVARCHAR(MAX)"), column)
      call("HASHBYTES", "SHA2_256", text)
    } else {
      # CONCAT makes text of an enumeration or a UUID, in any dialect.
      call("MD5", call("CONCAT", column, ""))
    }
  })
  # Most databases ignore case in names.
  added <- c(sprintf("digest%d", seq_along(text)), "copies")
  added <- make.unique(c(tolower(names), added), "_")[-seq_along(names)]
  names(digests) <- added[seq_along(text)]
  dplyr::count(
    dplyr::mutate(table, !!!digests),
    !!!lapply(c(names, names(digests)), as.name),
    name = added[length(added)]
  )
}

#' @param query A lazy table.
#' @noRd
fetch <- function(query) {
  withCallingHandlers(
    explaining(
      dplyr::collect(dplyr::ungroup(query)),
      "The database could not count the rows"
    ),
    warning = function(warning) {
      # RSQLite turns text in a numeric column into 0, or numbers into text,
      # according to which it meets first.
      if (grepl("mixed type", conditionMessage(warning), fixed = TRUE)) {
        abort(
          "A column of `data` holds values of several types (\"",
          conditionMessage(warning),
          "\"). Give it one type first, with `dplyr::mutate()`."
        )
      }
    }
  )
}

#' The order that sorts rows, whatever the locale
#'
#' @param columns List of vectors of one length.
#' @noRd
row_order <- function(columns) {
  keys <- lapply(unname(columns), function(x) {
    if (is.character(x) || is.list(x) || inherits(x, "integer64")) {
      enc2utf8(as.character(x))
    } else {
      as.vector(unclass(x))
    }
  })
  do.call(order, c(keys, method = "radix"))
}
