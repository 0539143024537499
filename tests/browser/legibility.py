"""What a reader could fault in the page's layout, measured in the browser."""
# ruff: noqa: E501

LEAST_FRAME, LEAST_SIDE_FRAME, LEAST_TICKS = (240, 160), (80, 60), 3

_FAULTS = """async ([leastFrame, leastSideFrame, leastTicks]) => {
    const faults = [], frames = []
    const isShown = (element) => element.getClientRects().length > 0
    const plots = () => Bokeh.index.roots.filter((view) => view.frame && isShown(view.el))
    const sizes = () => plots().map(({el, frame}) => [el.clientWidth, el.clientHeight, frame.bbox.width, frame.bbox.height]).join()
    for (let [before, calm] = [null, 0]; calm < 2; before = sizes()) {
        await new Promise(requestAnimationFrame)
        const isLaidOut = plots().every(({el, canvas}) => Math.abs(el.clientWidth - canvas.bbox.width) < 2)
        calm = isLaidOut && before === sizes() ? calm + 1 : 0
    }

    for (const view of plots()) {
        const {name} = view.model, {x, y, width, height} = view.frame.bbox, box = view.el.getBoundingClientRect()
        const [leastWidth, leastHeight] = view.el.closest(".inset") ? leastSideFrame : leastFrame
        frames.push([name, new DOMRect(box.x + x, box.y + y, width, height)])
        if (width < leastWidth || height < leastHeight) faults.push(`${name} has a frame of ${width} by ${height}`)
        for (const axis of [view.model.below[0], view.model.left[0]]) {
            const {tick_coords, dimension} = view.views.find_one(axis)
            if (tick_coords.major[dimension].length < leastTicks) faults.push(`${name} has few ticks on ${axis.axis_label}`)
        }
    }
    for (const stage of [...document.querySelectorAll(".stage, .sheet")].filter(isShown)) {
        const {width, height} = stage.getBoundingClientRect()
        if (width < leastFrame[0] || height < leastFrame[1]) faults.push(`the table has a frame of ${width} by ${height}`)
    }

    const describe = (element) => `${element.closest("[data-view]")?.dataset.view ?? ""} ${element.localName}.${element.className}`
    for (const element of [document.documentElement, ...document.querySelectorAll(".looks *")]) {
        const isWider = element.scrollWidth > element.clientWidth + 1
        const isFramed = element.matches("html, .card, .masthead") || (isWider && getComputedStyle(element).overflowX === "auto")
        if (isWider && isFramed) faults.push(`${describe(element)} scrolls sideways`)
        if (element.matches(".card, .card > footer, .key") && element.scrollHeight > element.clientHeight + 3) faults.push(`${describe(element)} is cut off`)
    }

    // Each line of text, as far as no scrolling box hides it. The dock of a small screen is meant to cover the page.
    const lines = [], walker = document.createTreeWalker(document.getElementById("screen"), NodeFilter.SHOW_TEXT)
    const common = (a, b) => {
        const [left, top] = [Math.max(a.left, b.left), Math.max(a.top, b.top)]
        return new DOMRect(left, top, Math.max(Math.min(a.right, b.right) - left, 0), Math.max(Math.min(a.bottom, b.bottom) - top, 0))
    }
    while (walker.nextNode()) {
        const {data, parentElement: parent} = walker.currentNode
        if (!data.trim() || !parent.checkVisibility({visibilityProperty: true}) || parent.closest("svg, .working, .tooltip, sub, sup")) continue
        const range = document.createRange(), clips = []
        const clipping = ".chip span, .text, .groups, .advice, .read, .badge, article, .side, .drawer"
        for (let clip = parent.closest(clipping); clip; clip = clip.parentElement.closest(clipping)) clips.push(clip.getBoundingClientRect())
        range.selectNode(walker.currentNode)
        const layer = parent.closest(".side, .drawer")
        for (const box of range.getClientRects()) {
            lines.push([walker.currentNode, clips.reduce(common, box), layer && getComputedStyle(layer).position === "sticky" ? layer : null])
        }
    }
    const overlaps = (a, b) => common(a, b).width > 2 && common(a, b).height > 0.35 * Math.min(a.height, b.height)
    lines.forEach(([node, box, layer], index) => {
        for (const [other, otherBox, otherLayer = null] of [...lines.slice(index + 1), ...frames]) {
            const isCovered = !other.data && document.querySelector(`:is([data-view=${other}], [data-view=${other.split("-")[0]}]) .cover`)
            if (other === node || layer !== otherLayer || !overlaps(box, otherBox) || isCovered) continue
            faults.push(`${JSON.stringify(node.data)} lies over ${JSON.stringify(other.data ?? other)}`)
        }
    })
    return faults
}"""


def layout_faults(tab, least_frame=LEAST_FRAME):
    return tab.page.evaluate(_FAULTS, [least_frame, LEAST_SIDE_FRAME, LEAST_TICKS])
