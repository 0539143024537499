// Runs in a notebook once Bokeh and Panel are there.
(function mend() {
  if (!window.Bokeh?.Panel) return setTimeout(mend, 10)

  // Panel's link to the kernel sends back every change that came from it, where it would undo newer ones.
  const link = Bokeh.Panel.CommManager.prototype
  link.reportAnyChange ??= link._document_changed
  link._document_changed = function (event) {
    if (event.sync !== false) this.reportAnyChange(event)
  }

  // Bokeh's MathJax fails if it meets JupyterLab's newer one while it loads, and takes every plot down with it.
  const theirs = window.MathJax
  window.MathJax = undefined
  try {
    (function () {
      {{ mathjax | safe }}
    }).call(window)
  } finally {
    window.MathJax = theirs
  }
})()
