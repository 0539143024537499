// Runs in a notebook once Bokeh and Panel are there.
(function mend() {
  if (!window.Bokeh?.Panel) return setTimeout(mend, 10)

  // Panel's link to the kernel sends back every change that came from it, where it would undo newer ones.
  const link = Bokeh.Panel.CommManager.prototype
  link.reportAnyChange ??= link._document_changed
  link._document_changed = function (event) {
    if (event.sync !== false) this.reportAnyChange(event)
  }
})()
