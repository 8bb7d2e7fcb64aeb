# The pictures that the engine drew.

sweep_pictures <- function(run) {
  files <- grep("[.]png$", as.character(manifest(run)$files), value = TRUE)
  stats::setNames(file.path(run$folder, files), tools::file_path_sans_ext(files))
}

plot.sweep_run <- function(x, y = NULL, ...) {
  pictures <- sweep_pictures(x)
  chosen <- if (is.null(y)) pictures else pictures[y]
  if (length(chosen) == 0L || anyNA(chosen)) {
    refuse("The run has no such picture. It has: ", if (length(pictures) > 0L) toString(names(pictures)) else "none", ".")
  }
  if (!requireNamespace("png", quietly = TRUE)) {
    message("install.packages(\"png\") would show the pictures here. They are in ", x$folder)
    if (interactive()) utils::browseURL(file.path(x$folder, "report.html"))
    return(invisible(chosen))
  }
  earlier <- graphics::par(mar = c(0, 0, 0, 0))
  on.exit(graphics::par(earlier))
  for (file in chosen) {
    image <- png::readPNG(file, native = TRUE)
    graphics::plot.new()
    graphics::plot.window(c(0, ncol(image)), c(0, nrow(image)), xaxs = "i", yaxs = "i", asp = 1)
    graphics::rasterImage(image, 0, 0, ncol(image), nrow(image))
  }
  invisible(chosen)
}
