/** What all routes share: bodies, replies, downloads, problems, and work that outlasts a thread. */
@NullMarked
package dev.holdfast.internal.server.http;

import org.jspecify.annotations.NullMarked;
