% Octave runs this to write the files beside it. The tests run its first part, to know what they should hold.
number = pi;
matrix = [1 2 3; 4 NaN -Inf];
cube = reshape(1:12, 2, 3, 2);
complex_row = [1+2i, -3.5i];
flags = [true false; false true];
flag = true;
small = int8([-1 2; 3 4]);
precise = single(1.5);
word = sprintf('two\n# lines');
names = char('y', 'consumption');
nothing = [];
no_rows = zeros(0, 3);
no_text = '';
steps = 0:0.25:1;
identity = eye(2);
cells = {1, 'a'; [1 2], {true}};
no_cells = {};
record = struct('b', 1, 'a', struct('deep', 'x'));
records = struct('v', {1, 2; 'three', []}, 'w', 0);
thin = [0 2; 3 0; 0 0];
thin_flags = [true false; false false];
%% saving
thin = sparse(thin);
thin_flags = sparse(thin_flags);
save -v6 version_6.mat
save -v7 version_7.mat
save -v4 version_4.mat number matrix complex_row word names thin
save_header_format_string('# Created by Octave');
handle = @(x) x + number;
save -text text.mat
save -text -zip zipped.mat
