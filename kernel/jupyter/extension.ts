// The names by which the kernel's widgets and our JupyterLab extension find each other.

/** The version is raised with every change to a message that an older extension could not read. */
export const WIDGET_MODULE = { name: 'grainbook', version: '2.0.0' };

/**
 * Stands beside the standard type in the output of a widget. With it, JupyterLab shows the live
 * widget while the kernel has it, and otherwise the output's other formats in place of an error.
 */
export const WIDGET_MIME_TYPE = 'application/vnd.grainbook.widget.v1+json';
