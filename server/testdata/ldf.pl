#!/usr/bin/env perl
# Prints, as N-Triples, what RDF::LDF finds for a predicate in a dataset.
# Usage: ldf.pl DATASET_URL [PREDICATE_IRI]
use strict;
use warnings;
use RDF::LDF;

my ($url, $predicate) = @ARGV;
my $next = RDF::LDF->new(url => $url)->get_statements(undef, $predicate, undef)
    or die "$url has no controls that RDF::LDF understands\n";
while (my $triple = $next->()) {
    print join(' ', map { $_->as_ntriples } ($triple->nodes)[0 .. 2]), " .\n";
}
