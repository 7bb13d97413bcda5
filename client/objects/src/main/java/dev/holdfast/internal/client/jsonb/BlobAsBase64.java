package dev.holdfast.internal.client.jsonb;

import jakarta.json.bind.annotation.JsonbTypeAdapter;
import jakarta.json.bind.annotation.JsonbVisibility;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Makes JSON-B map a blob to Base64 text. Yasson applies the adapter only to a property of that
 * type. Elsewhere it writes an object, which would be empty without {@link BlobVisibility}.
 */
@JsonbTypeAdapter(BlobAdapter.class)
@JsonbVisibility(BlobVisibility.class)
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.TYPE)
public @interface BlobAsBase64 {}
