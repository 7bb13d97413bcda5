/** Change sets, transactions, and the ways in which a commit can end. */
@NullMarked
package dev.holdfast.internal.store.commit;

import org.jspecify.annotations.NullMarked;
